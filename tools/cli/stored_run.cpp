#include "tools/cli/stored_run.h"

#include <fmt/core.h>

#include <fstream>

#include "compiler/compile.h"
#include "runtime/messages/wording.h"
#include "tools/cli/digests.h"
#include "tools/cli/packs.h"

namespace tariffc::cli {
namespace {

namespace fs = std::filesystem;

fs::path record_at(const fs::path& path) {
  std::error_code ignored;
  return fs::is_directory(path, ignored) ? path / record_name : path;
}

Listings::Listing listing_in(const Json& json) {
  const auto files = json.at("files").get<std::vector<std::string>>();
  return {json.at("folder").get<std::string>(), {files.begin(), files.end()}};
}

Options options_in(const Json& record) {
  const Json& stored = record.at("options");
  return {.pack = text_at(record.at("pack"), "path"),
          .format = text_at(stored, "format"),
          .dates = stored.contains("dates") ? text_at(stored, "dates") : "",
          .settings = stored.value("set", std::vector<std::string>{}),
          .table = text_at(stored, "table"),
          .columns = stored.at("columns").get<std::vector<std::string>>(),
          .known_at = text_at(stored, "known_at"),
          .with = stored.at("with").get<std::vector<std::string>>(),
          .as_of = text_at(stored, "as_of"),
          .keep_going = stored.at("keep_going").get<bool>()};
}

Snapshot snapshot_in(const Json& record) {
  Snapshot snapshot{{listing_in(record.at("pack"))}};
  for (const Json& base : record.at("pack").at("bases"))
    snapshot.bases[{text_at(base, "from"), text_at(base, "name")}] = listing_in(base);
  for (const std::string& path : record.at("options").value("layouts", std::vector<std::string>{}))
    snapshot.layouts.emplace_back(path);
  for (const Json& rule : record.at("rules"))
    snapshot.texts[text_at(rule, "path")] = record.at("texts").at(text_at(rule, "path")).get<std::string>();
  return snapshot;
}

/// Reads all that is read later, so that nothing then can be of the wrong kind.
void check_form(const Json& record) {
  options_in(record);
  if (record.contains("texts")) snapshot_in(record);
  for (const char* key : {"engine", "tzdata", "directory"}) text_at(record, key);
  for (const std::string_view list : {"rules", "inputs", "outputs"}) {
    for (const Json& entry : record.at(std::string(list))) {
      for (const char* key : {"path", "sha256"}) text_at(entry, key);
      if (list == "inputs") text_at(entry, "table");
      for (const char* key : {"part", "kept", "location", "text_sha256"}) entry.value(key, "");
    }
  }
  record.at("pack").value("is_own", false);
}

Json read_record(const fs::path& path) {
  std::ifstream file(path);
  if (!file) throw Refusal(error(Code::bad_file, "cannot open the file").in({path}));
  try {
    Json record = Json::parse(file);
    if (record.at("format") != record_format) {
      throw Refusal(
          error(Code::bad_file, fmt::format("the record is in format {}, which needs a newer tariffc",
                                            dump(record.at("format"))))
              .in({path}));
    }
    check_form(record);
    return record;
  } catch (const Json::exception& problem) {
    const std::string what = problem.what();
    throw Refusal(error(Code::bad_file, "this is not a record that `run --out` wrote")
                      .in({path})
                      .note(what.substr(what.find("] ") + 2)));
  }
}

}  // namespace

std::string text_at(const Json& json, const char* key) {
  return json.at(key).is_null() ? "" : json.at(key).get<std::string>();
}

bool StoredRun::is_at(const fs::path& path) {
  std::error_code ignored;
  return !is_pack(path) && record_at(path).extension() == ".json" &&
         fs::is_regular_file(record_at(path), ignored);
}

StoredRun::StoredRun(const fs::path& path)
    : file(record_at(path)),
      folder(fs::absolute(file).parent_path()),
      record(read_record(file)),
      options_(options_in(record)) {}

fs::path StoredRun::resolve(const fs::path& recorded) const {
  std::error_code ignored;
  const fs::path directory = text_at(record, "directory");
  return fs::absolute(fs::is_directory(directory, ignored) ? directory / recorded : recorded);
}

Snapshot StoredRun::snapshot() const {
  Snapshot snapshot;
  std::map<std::string, std::string> digests;
  if (keeps_rules()) {
    snapshot = snapshot_in(record);
    for (const auto& [path, text] : snapshot.texts) digests[path] = digest_of_text(text);
  } else {
    const InDirectory there(text_at(record, "directory"));
    const Pack pack = compile(files_on_disk(find_pack(options_.pack)));
    snapshot = snapshot_of(pack);
    for (const SourceFile& each : pack.program.sources)
      digests[each.path] = digest_of_text(each.bytes.value_or(each.text));
  }
  for (const Json& rule : record.at("rules")) {
    const std::string path = text_at(rule, "path");
    if (digests[path] == rule.value("text_sha256", text_at(rule, "sha256")) ||
        (!keeps_rules() && path.starts_with("<stdlib>/")))
      continue;
    throw Refusal(error(Code::bad_file,
                        keeps_rules() ? fmt::format("the text that it keeps of {} has been edited", path)
                                      : fmt::format("it keeps no rules, and {} is not as it was", path))
                      .in({file}));
  }
  snapshot.settings = options_.settings;
  return snapshot;
}

void StoredRun::add_inputs(const Program& program, std::vector<Input>& inputs, bool must_be_unchanged) const {
  const std::vector<Input> given = inputs;
  for (const Json& entry : record.at("inputs")) {
    const std::string table = text_at(entry, "table");
    if (std::ranges::count(given, program.find_table(table), &Input::table) > 0) continue;
    if (must_be_unchanged && program.find_table(table) == none) continue;
    const std::string name = text_at(entry, "path");
    const std::string location = entry.contains("kept") ? std::string(folder / text_at(entry, "kept"))
                                 : name == "-"          ? name
                                                        : std::string(resolve(entry.value("location", name)));
    if (must_be_unchanged &&
        (entry.at("sha256").is_null() || digest_of_file(location) != text_at(entry, "sha256"))) {
      std::error_code ignored;
      throw Refusal(error(Code::bad_file,
                          entry.at("sha256").is_null()    ? "this input of the stored run was a pipe"
                          : fs::exists(location, ignored) ? "this input has changed since the run was stored"
                                                          : "this input of the stored run is gone")
                        .in({entry.contains("kept") ? location : name})
                        .note(fmt::format("give a file in its place with `--input {}=FILE`; `run "
                                          "--keep-inputs` stores a run with its inputs",
                                          table)));
    }
    const size_t first = inputs.size();
    add_inputs_at(program, table, location + (entry.contains("part") ? ":" + text_at(entry, "part") : ""),
                  inputs);
    for (Input& input : std::span(inputs).subspan(first)) {
      input.location = std::exchange(input.name, name);
      input.date_order = date_order_named(options_.dates);
    }
  }
}

void reopen(Options& options) {
  if (!StoredRun::is_at(options.pack)) return;
  options.stored = std::make_shared<StoredRun>(options.pack);
  const Options& then = options.stored->options();
  if (options.known_at.empty()) options.known_at = then.known_at;
  if (options.dates.empty()) options.dates = then.dates;
  if (options.as_of.empty()) options.as_of = then.as_of;
  if (options.with.empty()) options.with = then.with;
  const auto name_in = [](const std::string& setting) {
    return std::string(trim(setting.substr(0, setting.find('='))));
  };
  for (const std::string& setting : then.settings) {
    if (std::ranges::count(options.settings, name_in(setting), name_in) == 0)
      options.settings.push_back(setting);
  }
}

}  // namespace tariffc::cli
