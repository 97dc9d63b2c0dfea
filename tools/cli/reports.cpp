#include "tools/cli/reports.h"

#include "runtime/messages/wording.h"
#include "runtime/output/draft.h"

namespace tariffc::cli {

void write_report(const std::string& path, std::string_view text, const Options& options) {
  std::error_code ignored;
  // Going by the kind of file covers the inputs that folders, patterns and imports bring in.
  const std::string extension = lower_case(std::filesystem::canonical(path, ignored).extension().string());
  bool is_input = std::ranges::count(std::array{".tariff", ".toml", ".json", ".csv", ".tsv", ".gz", ".zip",
                                                ".xlsx", ".xlsm"},
                                     extension) > 0;
  for (const auto* files : {&options.inputs, &options.against}) {
    for (const std::string& each : *files) {
      for (const Input& input : expand(none, each.substr(each.find('=') + 1)))
        is_input = is_input || std::filesystem::equivalent(path, input.name, ignored);
    }
  }
  if (is_input)
    throw Refusal(error(Code::cannot_write, "the report would overwrite rules or data").in({path}));
  write_file(path, text);
}

void deliver(const report::Document& document, const Json& json, const Options& options,
             const Console& console) {
  if (!options.html.empty()) write_report(options.html, report::as_html(document), options);
  console.out(console.json ? dump(json, 2) + "\n" : report::as_text(document));
}

std::string shell_word(const std::string& word) {
  const auto is_plain = [](unsigned char byte) {
    return std::isalnum(byte) != 0 ||
           std::string_view("_-+=./:@,").find(static_cast<char>(byte)) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, is_plain)) return word;
  std::string text = "'";
  for (const char byte : word) text += byte == '\'' ? "'\\''" : std::string(1, byte);
  return text + "'";
}

}  // namespace tariffc::cli
