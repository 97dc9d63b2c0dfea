// What the fuzzers do with each input. The ordinary tests replay their seeds and finds through the same code.
#pragma once

#include <map>
#include <string>
#include <string_view>

namespace tariffc::testing {

/// By name. Each aborts if the product crashes on the input, or contradicts itself.
const std::map<std::string, void (*)(std::string_view)>& fuzz_targets();

}  // namespace tariffc::testing
