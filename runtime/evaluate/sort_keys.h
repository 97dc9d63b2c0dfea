// A column's cells as 64-bit keys to sort by. A lesser key means a lesser cell; equal keys say nothing.
#pragma once

#include "runtime/machine/buffer.h"
#include "runtime/tables/context.h"

namespace tariffc {

/// By row. That of a cell with no value means nothing.
Buffer<uint64_t> sort_keys_of(const Context& context, const Frame& frame, SortKey by);

}  // namespace tariffc
