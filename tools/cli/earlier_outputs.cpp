#include "tools/cli/earlier_outputs.h"

#include <fmt/core.h>

#include <fstream>

#include "runtime/messages/wording.h"
#include "tools/cli/digests.h"
#include "tools/cli/record.h"

namespace tariffc::cli {

EarlierOutputs find_earlier_outputs(const std::filesystem::path& folder,
                                    const std::vector<std::string>& replaced,
                                    const std::vector<Input>& inputs) {
  EarlierOutputs found;
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(folder / record_name, ignored)) return found;
  const Json record = Json::parse(std::ifstream(folder / record_name), nullptr, false);
  for (const Json& output : record.is_object() ? record.value("outputs", Json::array()) : Json::array()) {
    if (!output.is_object() || !output.value("path", Json()).is_string()) continue;
    const auto name = output["path"].get<std::string>();
    const std::filesystem::path path = folder / name;
    if (name.find('/') != std::string::npos || std::ranges::count(replaced, name) > 0 ||
        !std::filesystem::is_regular_file(std::filesystem::symlink_status(path, ignored)))
      continue;
    const bool is_input = std::ranges::any_of(
        inputs, [&](const Input& input) { return std::filesystem::equivalent(path, input.name, ignored); });
    if (!is_input && output.value("sha256", Json()) == digest_of_file(path)) {
      found.obsolete.push_back(name);
      continue;
    }
    found.notices.push_back(
        warning(Code::earlier_output, "this file is from an earlier run, and is no part of this one")
            .in({path})
            .note(is_input ? "it is kept, since this run reads it" : "it is kept, since it has been edited"));
  }
  if (found.obsolete.empty()) return found;
  found.notices.push_back(
      remark(Code::earlier_output, fmt::format("{} of an earlier run {} removed", list_words(found.obsolete),
                                               found.obsolete.size() == 1 ? "is" : "are"))
          .in({folder}));
  return found;
}

}  // namespace tariffc::cli
