#include "tools/cli/reports.h"

#include "runtime/output/draft.h"

namespace tariffc::cli {

void deliver(const report::Document& document, const Json& json, const Options& options,
             const Console& console) {
  if (!options.html.empty()) {
    for (const auto* files : {&options.inputs, &options.against}) {
      for (const std::string& each : *files) {
        if (std::error_code ignored;
            !std::filesystem::equivalent(options.html, each.substr(each.find('=') + 1), ignored))
          continue;
        throw Refusal(error(Code::cannot_write, options.html + " would overwrite an input"));
      }
    }
    write_file(options.html, report::as_html(document));
  }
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
