#include "tools/cli/reports.h"

#include "runtime/messages/wording.h"
#include "runtime/output/draft.h"

namespace tariffc::cli {

namespace {

report::Document page_of(report::Document document, const Options& options, const Console& console) {
  std::vector<report::Block> top;
  if (!console.warnings->empty())
    top.emplace_back(report::Paragraph{
        "Read this with its " + counted(console.warnings->size(), "warning") + ":", report::Tone::unsure});
  for (const Warning& each : *console.warnings) top.emplace_back(report::SideBySide{{{"", "", each.text}}});
  document.blocks.insert(document.blocks.begin(), top.begin(), top.end());

  report::Grid grid{"ll"};
  const auto add = [&](const char* name, const std::vector<std::string>& values) {
    for (const std::string& value : values) {
      if (!value.empty()) grid.rows.push_back({name, value});
    }
  };
  add("Pack", options.paths.empty() ? std::vector{options.pack} : options.paths);
  add("--from", {options.from});
  add("--to", {options.to});
  add("--input", options.inputs);
  add("--against", options.against);
  add("--tolerance", {options.against.empty() ? "" : options.tolerance});
  add("--table", {options.table});
  add("--with", options.with);
  add("--known-at", {options.known_at});
  add("--as-of", {options.as_of});
  document.blocks.insert(document.blocks.end(), {report::Heading{"Made from"}, std::move(grid)});
  return document;
}

}  // namespace

Json warnings_of(const Console& console) {
  Json all = Json::array();
  for (const Warning& each : *console.warnings) all.push_back(Json::parse(each.json));
  return all;
}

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
  if (!options.html.empty())
    write_report(options.html, report::as_html(page_of(document, options, console)), options);
  if (!console.json) return console.out(report::as_text(document));
  Json whole = json;
  whole["warnings"] = warnings_of(console);
  console.out(dump(whole, 2) + "\n");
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
