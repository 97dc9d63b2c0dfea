// The contract between the executor and native code.
//
// A kernel is compiled for the shape of its inputs: their scales, and bounds on their size. From
// those the compiler proves how wide each operation must be. A cell that the kernel cannot finish
// (an error, an overflow, an oversize input) is marked `pending`, and worked out exactly afterwards.
#pragma once

#include <functional>

#include "runtime/execute/plan.h"
#include "runtime/program/schedule.h"
#include "runtime/tables/vector.h"

namespace tariffc {

struct VectorShape {
  Rational scale = 1;
  int bits = 0;  ///< Every value is at least -2^bits and less than 2^bits. Past 63, values take 128 bits.
  int denominator_bits = 0;  ///< Likewise; 0 if there are no denominators.
  bool has_states = false;
  bool has_failures = false;  ///< The kernel passes them on. `bits` does not bound a failed cell's number.
};

struct Shape {
  std::vector<VectorShape> inputs;
  size_t first_epoch = 0;
  size_t last_epoch = 0;
  bool is_brief = false;  ///< There are so few rows that making the code takes longer than running it.
};

struct Slot {
  const void* values = nullptr;
  const void* denominators = nullptr;
  const void* states = nullptr;
};

/// A carried reduction's link from a row: the row that it reads, or one of these.
inline constexpr int64_t link_to_nothing = -1;
inline constexpr int64_t link_needs_exact = -2;

/// How the kernel of a recurrence comes by a reduction of the rows before.
struct Carry {
  enum class Is : uint8_t {
    linked,   ///< It follows a link to each row of a short window.
    running,  ///< It folds the row before into what it stored for that row.
    fed,      ///< It reads a cell that the executor has just folded, and so runs a row at a time.
  };

  Is is;
  size_t links;
};

inline Carry carry_of(const Program& program, ColumnId column) {
  constexpr int64_t most_links = 24;
  const Reduction& it = program.columns[column].reduction;
  if (!it.picks.empty() || !is_linear(it.fold)) return {Carry::Is::fed, 0};
  if (it.extent == Extent::rows && it.from == -unbounded_rows && it.to == -1) return {Carry::Is::running, 1};
  const int64_t seconds = program.tables[program.columns[column].table].grain.seconds;
  const int64_t rows = it.extent == Extent::rows ? it.to - it.from + 1
                       : seconds > 0             ? it.span.seconds / seconds
                                                 : 0;
  if (rows < 1 || rows > most_links) return {Carry::Is::fed, 0};
  return {Carry::Is::linked, static_cast<size_t>(rows)};
}

/// The outputs, and then the carried reductions that are not linked.
inline std::vector<ColumnId> stored_by(const Program& program, const Compute& step) {
  std::vector<ColumnId> stored = step.outputs;
  for (const ColumnId id : step.carried) {
    if (carry_of(program, id).is != Carry::Is::linked) stored.push_back(id);
  }
  return stored;
}

/// A kernel fails a cell by a `fail` node whose words are fixed with this plus the node's number.
inline constexpr FailureId complaint_mark = FailureId{1} << 62;

struct Kernel {
  /// The slots are the inputs and then what is stored. Rows `begin` up to `end` are computed, and
  /// `begin` is a multiple of `lane_padding`.
  ///
  /// A recurrence has further slots of 64-bit values: the rows in order, then the links of each
  /// carried reduction. `begin` and `end` count along that order, and the kernel returns early with
  /// the position of any row that it leaves pending.
  using Entry = int64_t (*)(const Program*, const Slot*, int64_t begin, int64_t end);

  Entry entry = nullptr;
  Shape shape;  ///< What it can take: at least the shape that was asked for.
  std::vector<VectorShape> outputs;
  bool is_wide = false;
};

using CompileKernel = std::function<Kernel(const Program&, const Schedule&, const Compute&, const Shape&)>;

}  // namespace tariffc
