#include <fmt/core.h>

#include <fstream>

#include "runtime/messages/wording.h"
#include "tools/cli/commands.h"
#include "tools/cli/digests.h"
#include "tools/cli/packs.h"
#include "tools/cli/record.h"
#include "tools/cli/reports.h"
#include "tools/cli/settlement.h"

namespace tariffc::cli {
namespace {

namespace fs = std::filesystem;

std::string text_at(const Json& json, const char* key) {
  return json.at(key).is_null() ? "" : json.at(key).get<std::string>();
}

Options options_in(const Json& record) {
  const Json& stored = record.at("options");
  Options options{.pack = text_at(record.at("pack"), "path"),
                  .format = text_at(stored, "format"),
                  .settings = stored.value("set", std::vector<std::string>{}),
                  .table = text_at(stored, "table"),
                  .columns = stored.at("columns").get<std::vector<std::string>>(),
                  .known_at = text_at(stored, "known_at"),
                  .with = stored.at("with").get<std::vector<std::string>>(),
                  .as_of = text_at(stored, "as_of"),
                  .keep_going = stored.at("keep_going").get<bool>()};
  for (const Json& input : record.at("inputs"))
    options.inputs.push_back(text_at(input, "table") + "=" + text_at(input, "path") +
                             (input.contains("part") ? ":" + text_at(input, "part") : ""));
  return options;
}

/// Paths in a record are as they were typed, so the run is made where it was made before, if that is still
/// there.
class InDirectory {
 public:
  explicit InDirectory(const fs::path& directory) { fs::current_path(directory, ignored_); }
  InDirectory(const InDirectory&) = delete;
  InDirectory& operator=(const InDirectory&) = delete;
  ~InDirectory() { fs::current_path(home_, ignored_); }

 private:
  fs::path home_ = fs::current_path();
  std::error_code ignored_;
};

class Replay {
 public:
  Replay(const Json& record, fs::path folder) : record_(record), folder_(std::move(folder)) {}

  void run(const Program& program, const Options& options, const Console& console, Jit& jit) {
    Settlement settlement(program, options, scratch_folder());
    const Json before = record_of(program, options, settlement.request, [&](size_t input) {
      return digest_of_file(settlement.request.inputs[input].name);
    });
    for (const char* part : {"engine", "tzdata"}) {
      if (record_.at(part) != before[part])
        notes.push_back(
            fmt::format("The {} was {} and is {}.", part, text_at(record_, part), text_at(before, part)));
    }
    compare_files("rule file", record_.at("rules"), before["rules"]);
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

Status replay(const Json& record, const Options& given, const Console& console, Jit& jit) {
  if (record.at("format") != record_format) {
    throw Refusal(error(Code::bad_file, fmt::format("the record is in format {}, which needs a newer tariffc",
                                                    dump(record.at("format"))))
                      .in({given.pack}));
  }
  Replay replay(record, fs::absolute(given.pack).parent_path());
  const Options options = options_in(record);
  const InDirectory there(text_at(record, "directory"));
  return with_pack(options, console, [&](const Pack& pack) {
    replay.run(pack.program, options, console, jit);
    const bool same = replay.differences.empty();
    report::Document document{same ? "The run is reproduced: the same rules and inputs give the same outputs."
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
    deliver(document, {{"reproduced", same}, {"differences", replay.differences}, {"notes", replay.notes}},
            given, console);
    return replay.failed ? Status::wrong : same ? Status::well : Status::findings;
  });
}

}  // namespace

Status replay_command(const Options& options, const Console& console, Jit& jit) {
  std::error_code ignored;
  Options given = options;
  if (fs::is_directory(given.pack, ignored)) given.pack = fs::path(given.pack) / record_name;
  std::ifstream file(given.pack);
  if (!file) throw Refusal(error(Code::bad_file, "cannot open the file").in({given.pack}));
  try {
    return replay(Json::parse(file), given, console, jit);
  } catch (const Json::exception& problem) {
    const std::string what = problem.what();
    throw Refusal(error(Code::bad_file, "this is not a record that `run --out` wrote")
                      .in({given.pack})
                      .note(what.substr(what.find("] ") + 2)));
  }
}

}  // namespace tariffc::cli
