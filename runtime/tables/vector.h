// The cells of one column, as 64-bit integers that share a scale.
#pragma once

#include <bit>
#include <span>
#include <vector>

#include "runtime/machine/buffer.h"
#include "runtime/numbers/decimal.h"
#include "runtime/numbers/lazy.h"
#include "runtime/tables/value.h"

namespace tariffc {

using RowIndex = uint32_t;

/// Native code works on this many rows at a time, so storage is padded to a multiple of it.
inline constexpr size_t lane_padding = 8;
constexpr size_t padded(size_t rows) { return (rows + lane_padding - 1) / lane_padding * lane_padding; }

/// A present cell is `values[row] * scale / denominators[row]`. A failed cell keeps its `FailureId`
/// in `values`, and an oversize one its index in `oversize`.
struct Vector {
  Rational scale = 1;
  size_t size = 0;
  Buffer<int64_t> values;
  Buffer<int64_t> denominators;  ///< Positive. Empty if all are 1.
  std::vector<State> states;     ///< Empty if all cells are present.
  std::vector<SharedLazy> oversize;

  Vector() = default;
  explicit Vector(size_t rows, Rational step = 1)
      : scale(std::move(step)), size(rows), values(padded(rows), 0) {}

  /// For a caller that will write every value.
  static Vector unfilled(size_t rows, Rational step = 1);

  /// `rows` cells that all hold `value`.
  static Vector filled(size_t rows, const Value& value);

  State state(size_t row) const { return states.empty() ? State::present : states[row]; }
  int64_t denominator(size_t row) const { return denominators.empty() ? 1 : denominators[row]; }
  bool has_value(size_t row) const { return state(row) == State::present || state(row) == State::oversize; }

  /// Whether `values[row] * scale` is the whole story.
  bool is_plain(size_t row) const { return state(row) == State::present && denominator(row) == 1; }

  Value get(size_t row) const;
  void set(size_t row, const Value& value);
  void set(size_t row, SharedLazy number);
  void set_quotient(size_t row, int64_t value, int64_t denominator);
  void set_state(size_t row, State state);
  void set_failed(size_t row, FailureId failure);

  /// Copies a cell from a vector of the same scale.
  void copy(size_t row, const Vector& from, size_t from_row);

  /// Of a cell that has a value, given that of the scale.
  Estimate estimate(size_t row, Estimate near_scale) const {
    return state(row) == State::oversize ? oversize[values[row]]->estimate
                                         : Estimate::of_quotient(values[row], denominator(row)) * near_scale;
  }

  bool is_put_off(size_t row) const {
    return state(row) == State::oversize && oversize[values[row]]->is_put_off();
  }

  /// Orders two cells that have values, as `strcmp` does.
  int compare(size_t a, size_t b) const;

  Vector gather(std::span<const RowIndex> rows) const;

  /// Moves to a scale of which the present one is a whole multiple.
  void rescale(const Rational& finer);
  void append(Vector more);
  void append(const Vector& more, size_t begin, size_t end);

  /// The first row from `row` on with that state, which is not `present`; or `size`.
  size_t find(State wanted, size_t row) const;

  /// Whether there are denominators, and all are powers of ten: as a program prints floats.
  bool is_decimal() const;

  /// A cell of such a vector, in steps of 10^-18 of its scale.
  Int128 finest_steps(size_t row) const {
    return Int128{values[row]} *
           powers_of_ten[powers_of_ten.size() - 1 -
                         static_cast<size_t>(std::countr_zero(static_cast<uint64_t>(denominators[row])))];
  }

  /// Works out any cell that was put off. Until then the vector must not outlast its run.
  void make_exact();

  /// That its cells take, leaving out what the oversize ones point to.
  size_t bytes() const {
    return ((values.size() + denominators.size()) * sizeof(int64_t)) + states.size() +
           (oversize.size() * sizeof(SharedLazy));
  }

  /// Frees `states` if every cell is present.
  void drop_unused_states();
};

}  // namespace tariffc
