#include "tools/cli/kept_inputs.h"

#include <fmt/core.h>

#include <fstream>

#include "tools/cli/digests.h"

namespace tariffc::cli {

namespace fs = std::filesystem;

void require_keepable(const std::vector<Input>& inputs) {
  for (const Input& input : inputs) {
    if (std::error_code ignored;
        input.can_be_read_twice() || (input.name != "-" && !fs::exists(input.path(), ignored)))
      continue;
    throw Refusal(error(Code::usage, "`--keep-inputs` copies files, and this is a pipe")
                      .in({input.name})
                      .note("save it to a file first"));
  }
}

std::list<KeptInput> keep_inputs(Json& record, const fs::path& folder) {
  std::list<KeptInput> kept;
  std::map<std::string, std::string> by_source;
  std::map<fs::path, int> namesakes;
  for (Json& entry : record["inputs"]) {
    const fs::path path = entry["path"].get<std::string>();
    const std::string source = entry.value("location", path.string());
    entry.erase("location");
    if (!by_source.contains(source)) {
      // A layout may go by a file's name, so a second of one name gets a folder.
      const fs::path place = fs::path(kept_inputs_name) / entry["table"].get<std::string>();
      const int number = ++namesakes[place / path.filename()];
      KeptInput& copy =
          kept.emplace_back((number == 1 ? place : place / std::to_string(number)) / path.filename(), folder);
      std::ifstream file(source, std::ios::binary);
      for (std::string piece(size_t{256} << 10, '\0');
           file.read(piece.data(), std::ssize(piece)).gcount() > 0;)
        copy.draft.write({piece.data(), static_cast<size_t>(file.gcount())});
      if (entry["sha256"] != digest_of_draft(copy.draft)) refuse_changed_file(source);
      by_source[source] = copy.name;
    }
    entry["kept"] = by_source[source];
  }
  return kept;
}

}  // namespace tariffc::cli
