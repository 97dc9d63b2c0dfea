// A table that only an unasked-for check reads must not end a run that would succeed without that check.
#pragma once

#include "runtime/evaluate/reach.h"
#include "runtime/program/needs.h"

namespace tariffc {

/// What `make` gives. If that refuses, and the result does not need the table, one with no rows and the
/// reason.
HeldTable made_or_unavailable(Context& context, const Needs& needs, TableId table,
                              const std::function<HeldTable()>& make);

}  // namespace tariffc
