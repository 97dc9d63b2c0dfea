// Arrow's figures, times and truths as the engine's integers, where that takes no more than arithmetic.
#pragma once

#include "runtime/input/files/input.h"
#include "tools/embedding/arrow/abi.h"

namespace tariffc::arrow {

/// As `Block::read`, for the cells of a buffer from `first` on. `cells.nulls` is filled in already.
using Typer = std::function<bool(const void* buffer, int64_t first, Kind kind, Block::Typed& cells)>;

/// Empty for a type that is always read as text.
Typer typer_of(const ArrowSchema& type, const Zone& zone);

}  // namespace tariffc::arrow
