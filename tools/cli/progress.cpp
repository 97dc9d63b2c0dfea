#include "tools/cli/progress.h"

#include <fmt/core.h>

#include <filesystem>
#include <set>

namespace tariffc::cli {

using namespace std::chrono_literals;

Progress::Progress(const Console& console, const std::vector<Input>& inputs)
    : console_(console), due_(std::chrono::steady_clock::now() + 500ms) {
  std::set<std::string> counted;
  for (const Input& input : inputs) {
    if (!counted.insert(input.name).second) continue;
    std::error_code unknown;
    const uint64_t size = std::filesystem::file_size(input.name, unknown);
    if (!unknown) total_ += size;
  }
}

Progress::~Progress() {
  if (drawn_) console_.err("\r\x1b[K");
}

void Progress::advance_to(uint64_t bytes) {
  constexpr uint64_t width = 30;
  constexpr uint64_t megabyte = 1'000'000;
  if (!console_.err_is_terminal || console_.json || std::chrono::steady_clock::now() < due_) return;
  due_ = std::chrono::steady_clock::now() + 100ms;
  drawn_ = true;
  if (bytes > total_ || total_ == 0)
    return console_.err(fmt::format("\rreading {} MB\x1b[K", bytes / megabyte));
  std::string bar;
  for (uint64_t cell = 0; cell < width; ++cell) bar += cell < bytes * width / total_ ? "█" : "░";
  console_.err(fmt::format("\rreading {} {:3}%  {} of {} MB\x1b[K", bar, bytes * 100 / total_,
                           bytes / megabyte, total_ / megabyte));
}

}  // namespace tariffc::cli
