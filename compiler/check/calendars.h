// Works a calendar's holidays out for every year, when the calendar is first used.
#pragma once

#include "compiler/check/checker.h"

namespace tariffc::checking {

/// Its number in the program.
int32_t build_calendar(Checker& checker, DeclaredCalendar& calendar);

}  // namespace tariffc::checking
