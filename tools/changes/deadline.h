// Runs work that may never return, and gives up on it in time.
#pragma once

#include <functional>
#include <optional>
#include <string>

namespace tariffc::audit {

/// What `work` gives, or nothing if it throws or takes more than `seconds` of the processor's time. It runs
/// in a child process, so nothing else that it does is seen here.
std::optional<std::string> within_deadline(unsigned seconds, const std::function<std::string()>& work);

}  // namespace tariffc::audit
