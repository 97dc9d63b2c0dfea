// Which of a pack's figures can be added up, and which of those are its bottom lines.
#pragma once

#include "runtime/program/program.h"

namespace tariffc::audit {

/// Money, energy and the like, as against prices, rates and ratios.
bool is_amount(const Column& column);

/// By column: whether `column` rests on it.
std::vector<bool> columns_behind(const Program& program, ColumnId column);

/// Of these columns, those of money that go into no other such. If none is of money, the same for amounts,
/// and failing that for all.
std::vector<ColumnId> bottom_lines(const Program& program, std::vector<ColumnId> columns);

/// The first of `columns` that each way back from `totals` comes to, which may be one of those itself.
std::vector<ColumnId> nearest_behind(const Program& program, const std::vector<ColumnId>& totals,
                                     const std::vector<ColumnId>& columns);

}  // namespace tariffc::audit
