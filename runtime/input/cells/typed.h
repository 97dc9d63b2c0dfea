// Takes a column from a block that has it in a type of its own, with no text in between.
#pragma once

#include <atomic>

#include "runtime/input/files/input.h"
#include "runtime/tables/vector.h"

namespace tariffc {

/// Fills `cells`, or makes them all 0 and gives false if any cell would draw a message or take
/// a closer look. `places` is null unless the column is an input of figures, and then says how many they have
/// had.
bool read_typed(const Block& block, size_t position, const Column& column, const Unit& unit, Vector& cells,
                std::atomic<int>* places);

}  // namespace tariffc
