#include "tools/cli/options.h"

#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"

namespace tariffc::cli {

uint64_t memory_of(const Options& options) {
  if (options.memory.empty()) return 0;
  const size_t end = std::min(options.memory.find_first_not_of("0123456789."), options.memory.size());
  const auto count = parse_decimal(std::string_view(options.memory).substr(0, end));
  const std::string unit = lower_case(trim(std::string_view(options.memory).substr(end)));
  const size_t prefix = unit.empty() ? std::string_view::npos : std::string_view("kmgt").find(unit[0]);
  const std::string rest = prefix == std::string_view::npos ? "" : unit.substr(1);
  const bool is_size =
      count && prefix != std::string_view::npos && (rest.empty() || rest == "b" || rest == "ib");
  const auto bytes =
      is_size
          ? to_int64(round_to(count->value() * power(rest == "b" ? 1000 : 1024, static_cast<int>(prefix) + 1),
                              1, Rounding::floor))
          : std::nullopt;
  if (bytes.value_or(0) == 0)
    refuse_call(in_quotes(options.memory) + " is not a size for `--memory`",
                "write a number and a unit from KiB to TiB, such as 512MiB or 2GB");
  return static_cast<uint64_t>(*bytes);
}

Dating dating_of(const Program& program, const Options& options) {
  return dating_named(program, options.known_at, options.with, options.as_of);
}

std::vector<Input> inputs_of(const Program& program, const Options& options) {
  std::vector<Input> inputs;
  for (const std::string& text : options.inputs) {
    const size_t equals = text.find('=');
    if (equals == std::string::npos || equals + 1 == text.size()) {
      refuse_call(fmt::format("`--input {}` does not name a table and a file", text),
                  "write `--input TABLE=FILE`");
    }
    add_inputs_at(program, text.substr(0, equals), text.substr(equals + 1), inputs);
  }
  return inputs;
}

}  // namespace tariffc::cli
