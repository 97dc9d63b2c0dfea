// Tables: their keys, time and inputs, and the columns of their rules.
#pragma once

#include "compiler/check/checker.h"

namespace tariffc::checking {

void declare_tables(Checker& checker);

}  // namespace tariffc::checking
