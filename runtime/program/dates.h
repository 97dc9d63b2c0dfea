// What a run must say about dates: rows that no version covers, stale rules, assumed dates.
#pragma once

#include "runtime/program/needs.h"

namespace tariffc {

/// The error for `what`, at `instant`, being older than every version.
Diagnostic too_early(const Program& program, const Schedule& schedule, const std::string& what,
                     Instant instant);

/// Errors for tables without time that read dated rules, and for an `--as-of` date that is too early.
Diagnostics check_dates(const Program& program, const Schedule& schedule, const Needs& needs);

/// The revisions whose versions settle rows within `rows`.
std::vector<int32_t> revisions_used(const Program& program, const Schedule& schedule, const Needs& needs,
                                    Period rows);

/// Warnings for revisions past their review date, and notes for those whose date is assumed.
Diagnostics remark_on_revisions(const Program& program, const Schedule& schedule, const Needs& needs,
                                Period rows);

}  // namespace tariffc
