#include "tools/cli/earlier_outputs.h"

#include <fmt/core.h>

#include <fstream>

#include "runtime/messages/wording.h"
#include "tools/cli/digests.h"
#include "tools/cli/record.h"

namespace tariffc::cli {

namespace {

/// The outputs and kept inputs of a record that may be damaged, with their digests.
std::vector<std::pair<std::string, Json>> files_listed(const Json& record) {
  std::vector<std::pair<std::string, Json>> files;
  for (const auto& [list, key] : {std::pair("outputs", "path"), {"inputs", "kept"}}) {
    for (const Json& entry : record.is_object() ? record.value(list, Json::array()) : Json::array()) {
      if (!entry.is_object() || !entry.value(key, Json()).is_string()) continue;
      const auto name = entry[key].get<std::string>();
      if (name.find('/') == std::string::npos || name.starts_with(std::string(kept_inputs_name) + "/"))
        files.emplace_back(name, entry.value("sha256", Json()));
    }
  }
  return files;
}

}  // namespace

EarlierOutputs find_earlier_outputs(const std::filesystem::path& folder,
                                    const std::vector<std::string>& replaced,
                                    const std::vector<Input>& inputs) {
  EarlierOutputs found;
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(folder / record_name, ignored)) return found;
  const Json record = Json::parse(std::ifstream(folder / record_name), nullptr, false);
  for (const auto& [name, digest] : files_listed(record)) {
    const std::filesystem::path path = folder / name;
    if (std::ranges::count(replaced, name) > 0 ||
        std::filesystem::canonical(path, ignored) != std::filesystem::canonical(folder, ignored) / name ||
        !std::filesystem::is_regular_file(path, ignored) || std::ranges::count(found.obsolete, name) > 0)
      continue;
    const bool is_input = std::ranges::any_of(
        inputs, [&](const Input& input) { return std::filesystem::equivalent(path, input.path(), ignored); });
    if (!is_input && digest == digest_of_file(path)) {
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
      remark(Code::earlier_output,
             fmt::format("{} of an earlier run {} removed", list_words(found.obsolete, "and", listed_errors),
                         found.obsolete.size() == 1 ? "is" : "are"))
          .in({folder}));
  return found;
}

}  // namespace tariffc::cli
