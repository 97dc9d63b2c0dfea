// The content of one cell. A failure is a value too, so that it matters only if something uses it.
#pragma once

#include "runtime/numbers/rational.h"

namespace tariffc {

using FailureId = int64_t;
inline constexpr FailureId no_failure = -1;

/// Native code reads and writes these as bytes.
enum class State : uint8_t {
  present,
  missing,
  not_in_force,
  failed,
  oversize,  ///< In a `Vector` only: present, but too large for its integers, or not yet worked out.
  pending,   ///< In a `Vector` only: native code has left the cell to the exact evaluator.
};

struct Value {
  State state = State::missing;
  Rational number;
  FailureId failure = no_failure;

  static Value of(Rational number) { return {State::present, std::move(number)}; }
  static Value truth(bool holds) { return of(holds ? 1 : 0); }
  static Value failed(FailureId failure) { return {State::failed, 0, failure}; }

  bool is_present() const { return state == State::present; }
  bool is_failed() const { return state == State::failed; }
};

}  // namespace tariffc
