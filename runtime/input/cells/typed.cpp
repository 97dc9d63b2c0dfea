#include "runtime/input/cells/typed.h"

#include <algorithm>

#include "runtime/input/cells/numbers.h"

namespace tariffc {

bool read_typed(const Block& block, size_t position, const Column& column, const Unit& unit, Vector& cells,
                std::atomic<int>* places) {
  // A date that is a table's time stands for an instant.
  const Kind kind = column.type.kind;
  if (kind == Kind::date && column.role != Role::input && column.role != Role::key) return false;
  Block::Typed typed{places == nullptr ? 0 : places->load(), {cells.values.data(), cells.size}};
  if (!block.read(position, kind, typed) || (places == nullptr && typed.places > 0) ||
      (!typed.nulls.empty() && !column.fallback && !column.type.optional)) {
    std::ranges::fill(cells.values, 0);
    return false;
  }
  if (places != nullptr) {
    cells.scale = unit.factor / powers_of_ten[static_cast<size_t>(typed.places)];
    if (typed.places > *places) *places = std::min(typed.places, NumberCells::most_places);
  }
  if (typed.nulls.empty()) return true;
  const RowIndex first = typed.nulls[0];
  cells.set(first, column.fallback ? Value::of(*column.fallback) : Value{});
  for (const RowIndex row : typed.nulls) cells.copy(row, cells, first);
  return true;
}

}  // namespace tariffc
