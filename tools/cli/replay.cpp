#include <fmt/core.h>

#include <fstream>

#include "runtime/messages/wording.h"
#include "tools/cli/commands.h"
#include "tools/cli/digests.h"
#include "tools/cli/packs.h"
#include "tools/cli/record.h"
#include "tools/cli/reports.h"
#include "tools/cli/settlement.h"
#include "tools/cli/stored_run.h"

namespace tariffc::cli {
namespace {

namespace fs = std::filesystem;

class Replay {
 public:
  explicit Replay(const StoredRun& stored) : record_(stored.record), folder_(stored.folder) {}

  void run(const Pack& pack, const Options& options, bool is_from_disk, const Console& console, Jit& jit) {
    const Program& program = pack.program;
    Settlement settlement(program, options, scratch_folder());
    const Json before = record_of(pack, options, settlement.request, [&](size_t input) {
      return digest_of_file(settlement.request.inputs[input].path());
    });
    for (const char* part : {"engine", "tzdata"}) {
      if (record_.at(part) != before[part])
        notes.push_back(
            fmt::format("The {} was {} and is {}.", part, text_at(record_, part), text_at(before, part)));
    }
    if (is_from_disk) compare_files("rule file", record_.at("rules"), before["rules"]);
    compare_files("input", record_.at("inputs"), before["inputs"]);
    for (const Json& output : record_.at("outputs")) {
      const std::string name = text_at(output, "path");
      if (std::error_code ignored; !fs::exists(folder_ / name, ignored))
        add("stored output", name, "is gone");
    }
    try {
      settlement.run(console, jit);
      if (!settlement.outcome.errors.empty() && !options.keep_going) throw Refusal(settlement.outcome.errors);
    } catch (const Refusal& refusal) {
      console.report(refusal.diagnostics, program.sources);
      differences.push_back({{"what", "run"}, {"path", ""}, {"how", "now fails"}});
      failed = true;
      return;
    }
    console.report(settlement.outcome.notices, program.sources);
    Json outputs = Json::array();
    for (Settlement::File& file : settlement.files)
      outputs.push_back({{"path", file.name}, {"sha256", digest_of_draft(file.draft)}});
    compare_files("output", record_.at("outputs"), outputs);
    for (Settlement::File& file : settlement.files) compare_lines(file);
  }

  Json differences = Json::array();
  std::vector<std::string> notes;
  bool failed = false;

 private:
  static const Json* find(const Json& files, const std::string& path) {
    const auto found =
        std::find_if(files.begin(), files.end(), [&](const Json& each) { return each.at("path") == path; });
    return found == files.end() ? nullptr : &*found;
  }

  void add(const char* what, const std::string& path, std::string how) {
    differences.push_back({{"what", what}, {"path", path}, {"how", std::move(how)}});
  }

  void compare_files(const char* what, const Json& then, const Json& now) {
    for (const Json& file : then) {
      const std::string path = text_at(file, "path");
      const Json* same = find(now, path);
      if (file.at("sha256").is_null()) {
        notes.push_back(fmt::format("The input {} was a pipe, so its content was not recorded.", path));
      } else if (same == nullptr || same->at("sha256").is_null()) {
        add(what, path, "is gone");
      } else if (same->at("sha256") != file.at("sha256")) {
        add(what, path, "has changed");
      }
    }
    for (const Json& file : now) {
      if (find(then, text_at(file, "path")) == nullptr) add(what, text_at(file, "path"), "is new");
    }
  }

  /// Says which lines differ, if the file that was recorded is still beside the record.
  void compare_lines(Settlement::File& file) {
    const Json* recorded = find(record_.at("outputs"), file.name);
    const std::string stored = digest_of_file(folder_ / file.name);
    if (recorded == nullptr || stored.empty()) return;
    if (recorded->at("sha256") != stored)
      return add("stored output", file.name, "has been edited since the run");
    if (stored == digest_of_draft(file.draft) || file.name.ends_with(".xlsx")) return;
    std::ifstream old_lines(folder_ / file.name, std::ios::binary);
    Json lines = Json::array();
    uint64_t number = 0;
    uint64_t differing = 0;
    const auto compare = [&](const std::string& now) {
      std::string then;
      std::getline(old_lines, then);
      ++number;
      if (then != now && ++differing <= listed_errors)
        lines.push_back({{"line", number}, {"then", then}, {"now", now}});
    };
    std::string line;
    file.draft.read([&](std::string_view piece) {
      for (const char byte : piece) byte == '\n' ? compare(std::exchange(line, {})) : line.push_back(byte);
    });
    while (old_lines.peek() != EOF) compare("");
    for (Json& each : differences) {
      if (each["what"] == "output" && each["path"] == file.name)
        each.update({{"how", "differs in " + counted(differing, "line")}, {"lines", lines}});
    }
  }

  const Json& record_;
  fs::path folder_;
};

/// Whether the user's own pack is still there, and is not as it was. One that ships changes with each
/// release.
bool has_been_edited(const StoredRun& stored) {
  const Json& pack = stored.record.at("pack");
  const fs::path folder = text_at(pack, "folder");
  if (!pack.value("is_own", false) || !is_pack(folder)) return false;
  const std::vector<fs::path> files = files_on_disk(folder).rule_files;
  if (std::vector<std::string>(files.begin(), files.end()) !=
      pack.at("files").get<std::vector<std::string>>())
    return true;
  const Snapshot snapshot = stored.snapshot();
  const Sources sources = parse_pack(files_in(snapshot)).pack.program.sources;
  return std::ranges::any_of(stored.record.at("rules"), [&](const Json& rule) {
    const auto source = std::ranges::find(sources, text_at(rule, "path"), &SourceFile::path);
    return source != sources.end() && source->is_own() &&
           std::ranges::count(snapshot.layouts, fs::path(source->path)) == 0 &&
           digest_of_file(source->path) != text_at(rule, "sha256");
  });
}

report::Document document_of(const Replay& replay) {
  report::Document document{replay.differences.empty()
                                ? "The run is reproduced: the same rules and inputs give the same outputs."
                                : "The run is not reproduced."};
  for (const std::string& note : replay.notes) document.blocks.emplace_back(report::Paragraph{note});
  for (const Json& each : replay.differences) {
    const std::string path = text_at(each, "path");
    document.blocks.emplace_back(report::Paragraph{fmt::format(
        "The {} {}{}.", text_at(each, "what"), path.empty() ? "" : path + " ", text_at(each, "how"))});
    for (const Json& line : each.value("lines", Json::array())) {
      for (const char* side : {"then", "now"}) {
        document.blocks.emplace_back(report::Paragraph{
            fmt::format("  line {} {:4} {}", dump(line["line"]), side, text_at(line, side))});
      }
    }
  }
  return document;
}

}  // namespace

Status replay_command(const Options& given, const Console& console, Jit& jit) {
  const auto stored = std::make_shared<const StoredRun>(given.pack);
  Options options = stored->options();
  options.stored = stored;
  options.is_replay = true;
  const InDirectory there(text_at(stored->record, "directory"));
  const bool is_from_disk = !given.uses_kept_rules && (!stored->keeps_rules() || has_been_edited(*stored));
  const std::string advice =
      "The pack has been edited since, and was run as it is now. `--kept-rules` runs it as it was.";
  PackFiles files = is_from_disk ? files_of(find_pack(options.pack), options) : files_of(options);
  if (is_from_disk && stored->keeps_rules()) files.layouts = files_of(options).layouts;
  const Pack pack = compile(files);
  Diagnostics messages = pack.diagnostics;
  if (has_errors(messages) && is_from_disk && stored->keeps_rules())
    messages.back().notes.emplace_back("`--kept-rules` replays the run under the rules that it keeps");
  console.report(messages, pack.program.sources);
  if (has_errors(messages)) return Status::wrong;
  Replay replay(*stored);
  if (stored->keeps_rules())
    replay.notes.push_back(is_from_disk ? advice : "The rules are those that the record keeps.");
  try {
    replay.run(pack, options, is_from_disk, console, jit);
  } catch (const Refusal& refusal) {
    console.report(refusal.diagnostics, pack.program.sources);
    return Status::wrong;
  }
  const bool same = replay.differences.empty();
  deliver(document_of(replay),
          {{"reproduced", same}, {"differences", replay.differences}, {"notes", replay.notes}}, given,
          console);
  return replay.failed ? Status::wrong : same ? Status::well : Status::findings;
}

}  // namespace tariffc::cli
