#include "tools/cli/record.h"

#include <filesystem>

#include "compiler/pack_files.h"
#include "runtime/time/stamp.h"
#include "tools/cli/digests.h"
#include "tools/cli/version.h"

namespace tariffc::cli {

namespace {

void add_listing(Json& json, const Listings::Listing& listing) {
  json["folder"] = listing.first.string();
  json["files"] = std::vector<std::string>(listing.second.begin(), listing.second.end());
}

Json json_of(const Pack& pack, const Options& options) {
  const bool is_own = !options.stored && pack.listings.own.first.parent_path() != shipped_folder();
  Json json{{"name", pack.program.name}, {"path", options.pack}, {"is_own", is_own}};
  add_listing(json, pack.listings.own);
  json["bases"] = Json::array();
  for (const auto& [naming, listing] : pack.listings.bases) {
    json["bases"].push_back({{"from", naming.first.string()}, {"name", naming.second}});
    add_listing(json["bases"].back(), listing);
  }
  return json;
}

}  // namespace

Json record_of(const Pack& pack, const Options& options, const Request& request,
               const std::function<std::string(size_t)>& digest_of_input) {
  const Program& program = pack.program;
  Json record{
      {"format", record_format},
      {"engine", engine_version()},
      {"tzdata", or_null(tzdata_version())},
      {"directory", std::filesystem::current_path().string()},
      {"pack", json_of(pack, options)},
      {"options",
       {{"table", or_null(options.table)},
        {"columns", options.columns},
        {"known_at", or_null(options.known_at)},
        {"with", options.with},
        {"as_of", or_null(options.as_of)},
        {"set", options.settings},
        {"dates", or_null(options.dates)},
        {"layouts", std::vector<std::string>(pack.listings.layouts.begin(), pack.listings.layouts.end())},
        {"keep_going", options.keep_going},
        {"format", options.format.empty() ? "csv" : options.format}}}};
  for (const char* list : {"revisions", "rules", "inputs", "outputs"}) record[list] = Json::array();
  for (const SourceFile& file : program.sources) {
    if (program.contributors[file.contributor].is_setting) continue;
    record["rules"].push_back(
        {{"path", file.path}, {"sha256", digest_of_text(file.bytes ? *file.bytes : file.text)}});
    if (file.bytes) record["rules"].back()["text_sha256"] = digest_of_text(file.text);
  }
  for (size_t number = 0; number < request.inputs.size(); ++number) {
    const Input& input = request.inputs[number];
    // An archive is recorded once, for all its members.
    if (!input.is_first_part) continue;
    Json entry{{"table", program.tables[input.table].name},
               {"path", input.name},
               {"sha256", or_null(digest_of_input(number))}};
    if (!input.chosen_part.empty()) entry["part"] = input.chosen_part;
    if (!input.location.empty()) entry["location"] = input.location;
    record["inputs"].push_back(std::move(entry));
  }
  return record;
}

void add_outcome(Json& record, const Program& program, const Outcome& outcome,
                 const std::vector<std::pair<std::string, std::string>>& outputs, Json warnings) {
  for (const int32_t id : outcome.revisions_used) {
    const Revision& revision = program.revisions[id];
    record["revisions"].push_back({{"name", revision.name},
                                   {"effective", or_null(revision.effective)},
                                   {"issued", or_null(revision.issued)},
                                   {"proposed", revision.proposed},
                                   {"assumed", or_null(revision.assumed)}});
  }
  for (const auto& [name, sha256] : outputs)
    record["outputs"].push_back({{"path", name}, {"sha256", sha256}});
  record["findings"] = outcome.findings.size();
  record["errors"] = outcome.errors.size();
  record["warnings"] = std::move(warnings);
  for (const SourceFile& file : program.sources) {
    if (!program.contributors[file.contributor].is_setting) record["texts"][file.path] = file.text;
  }
}

}  // namespace tariffc::cli
