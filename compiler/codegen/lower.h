// A plan's `Compute` step to a circuit, for inputs of one shape.
#pragma once

#include "compiler/codegen/circuit.h"
#include "runtime/execute/kernel.h"

namespace tariffc::codegen {

struct Store {
  Source target;
  Wire wire;
};

struct Lowered {
  Circuit circuit;
  std::vector<Store> stores;
  std::vector<bool> live;  ///< By wire: whether some store needs it.
  Shape shape;
  std::vector<VectorShape> outputs;
  bool is_wide = false;
  bool has_calls = false;

  // For a recurrence.
  int32_t order_slot = none;
  Wire stop = none;  ///< Flag: some cell of the row is pending.
};

/// The kernel takes inputs as much larger than `shape` as it can without needing wider arithmetic,
/// so that later batches seldom need another.
Lowered lower(const Program& program, const Schedule& schedule, const Compute& step, const Shape& shape);

}  // namespace tariffc::codegen
