#include "tools/cli/reports.h"

#include <fmt/format.h>

#include "runtime/messages/wording.h"
#include "runtime/output/draft.h"
#include "tools/cli/digests.h"
#include "tools/cli/version.h"

namespace tariffc::cli {

namespace {

/// The options that decide what is read and computed.
std::vector<std::string> reading_options(const Options& options) {
  std::vector<std::string> words;
  const auto add = [&](const char* name, const std::vector<std::string>& values) {
    for (const std::string& value : values) {
      if (!value.empty()) words.push_back(fmt::format("{} {}", name, shell_word(value)));
    }
  };
  add("--input", options.inputs);
  add("--inputs", options.input_folders);
  add("--layout", options.layouts);
  add("--dates", {options.dates});
  add("--with", options.with);
  add("--known-at", {options.known_at});
  add("--as-of", {options.as_of});
  add("--set", options.settings);
  return words;
}

std::string options_in_words(const Options& options) {
  std::vector<std::string> words = reading_options(options);
  const auto add = [&](const char* name, const std::string& value) {
    if (!value.empty()) words.push_back(fmt::format("{} {}", name, shell_word(value)));
  };
  add("--from", options.from);
  add("--to", options.to);
  for (const std::string& each : options.against) add("--against", each);
  add("--tolerance", options.against.empty() ? "" : options.tolerance);
  add("--table", options.table);
  add("--columns", fmt::format("{}", fmt::join(options.columns, ",")));
  add("--rule", options.rule);
  for (const std::string& each : options.row) add("--row", each);
  if (options.keep_going) words.emplace_back("--keep-going");
  return words.empty() ? "none" : fmt::format("{}", fmt::join(words, " "));
}

}  // namespace

std::vector<report::Block> made_from(const std::vector<Provenance>& sources, const Options& options) {
  constexpr size_t most_unfolded = 12;
  report::Grid facts{"lm"};
  report::Grid rules{"lm", {"rule file", "SHA-256"}};
  report::Grid files{"llm", {"table", "file", "SHA-256"}};
  std::set<std::string> listed;
  for (const auto& [label, program, inputs, own_options] : sources) {
    std::set<std::string> digests;
    for (const SourceFile& file : program->sources) {
      if (program->contributors[file.contributor].is_setting) continue;
      const std::string digest = digest_of_text(file.bytes.value_or(file.text));
      digests.insert(digest + "\n");
      if (listed.insert(file.path + digest).second) rules.rows.push_back({file.path, digest});
    }
    std::vector<std::string> names{program->name};
    for (const Contributor& base : std::span(program->contributors).subspan(1)) {
      if (!base.is_setting) names.push_back(base.name);
    }
    facts.rows.push_back(
        {label.empty() ? "Pack" : "Pack, " + label,
         fmt::format("{}{}{}\n{}", fmt::join(names, " + "), own_options.empty() ? "" : " ", own_options,
                     digest_of_text(fmt::format("{}", fmt::join(digests, ""))))});
    for (const Input& input : inputs) {
      const std::string& table = program->tables[input.table].name;
      if (!listed.insert(table + '\0' + input.path()).second) continue;
      const std::string digest = input.can_be_read_twice() ? digest_of_file(input.path()) : "";
      files.rows.push_back({table,
                            input.location.empty() || sources.size() == 1
                                ? input.name
                                : fmt::format("{} ({})", input.name, label),
                            digest.empty() ? "none: it was a pipe" : digest});
    }
  }
  facts.rows.push_back(
      {"Named as",
       fmt::format("{}", fmt::join(options.paths.empty() ? std::vector{options.pack} : options.paths, " "))});
  facts.rows.push_back({"Options", options_in_words(options)});
  facts.rows.push_back({"Engine", version_line()});
  std::vector<report::Block> blocks{report::Heading{"Made from"}, std::move(facts)};
  if (files.rows.size() > most_unfolded) {
    blocks.emplace_back(report::Folded{counted(files.rows.size(), "data file"), {files}, true});
  } else if (!files.rows.empty()) {
    blocks.emplace_back(std::move(files));
  }
  blocks.emplace_back(
      report::Folded{counted(rules.rows.size(), "rule file") +
                         ". A pack's digest is that of its files' digests, sorted, one to a line",
                     {rules},
                     true});
  return blocks;
}

void write_page(const std::string& path, report::Document document, const std::vector<Provenance>& sources,
                const Options& options, const Console& console) {
  std::vector<report::Block> top;
  if (!console.warnings->empty())
    top.emplace_back(report::Paragraph{
        "Read this with its " + counted(console.warnings->size(), "warning") + ":", report::Tone::unsure});
  for (const Warning& each : *console.warnings) top.emplace_back(report::SideBySide{{{"", "", each.text}}});
  // The conclusion stays first.
  const bool has_conclusion =
      !document.blocks.empty() && std::holds_alternative<report::Paragraph>(document.blocks[0]);
  document.blocks.insert(document.blocks.begin() + (has_conclusion ? 1 : 0), top.begin(), top.end());
  std::ranges::move(made_from(sources, options), std::back_inserter(document.blocks));
  if (top.empty()) document.blocks.emplace_back(report::Paragraph{"There were no warnings."});
  write_report(path, report::as_html(document), options);
}

std::string explain_command_for(const Options& options, const std::string& rule,
                                const std::vector<std::pair<std::string, std::string>>& row) {
  std::vector<std::string> words = reading_options(options);
  words.push_back("--rule " + rule);
  for (const auto& [name, value] : row)
    words.push_back("--row " + shell_word(fmt::format("{}={}", name, value)));
  return fmt::format("tariffc explain {} {}", shell_word(options.pack), fmt::join(words, " "));
}

Json warnings_of(const Console& console) {
  Json all = Json::array();
  for (const Warning& each : *console.warnings) all.push_back(Json::parse(each.json));
  return all;
}

void protect_from_report(const std::string& path, const Options& options) {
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
}

void write_report(const std::string& path, std::string_view text, const Options& options) {
  protect_from_report(path, options);
  write_file(path, text);
}

void deliver(const report::Document& document, const Json& json, const Options& options,
             const Console& console, const std::vector<Provenance>& sources) {
  if (!options.html.empty()) write_page(options.html, document, sources, options, console);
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
