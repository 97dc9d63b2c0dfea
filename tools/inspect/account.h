// What `inspect` has seen in a file, in words.
#pragma once

#include "tools/inspect/survey.h"
#include "tools/report/document.h"

namespace tariffc::inspect {

std::vector<report::Block> describe(const Survey& survey);

}  // namespace tariffc::inspect
