#include <fmt/core.h>

#include <ctime>
#include <set>

#include "runtime/messages/wording.h"
#include "runtime/program/excerpt.h"
#include "runtime/time/stamp.h"
#include "tools/cli/commands.h"
#include "tools/cli/impact.h"

namespace tariffc::cli {
namespace {

using audit::Change;
using audit::Proof;
using report::Tone;

constexpr std::array change_words{"added", "repealed", "renamed", "changed", "cited differently"};
constexpr std::array proof_words{"equal", "different", "not decided"};
constexpr std::array side_words{"old", "new"};

class Account {
 public:
  Account(const Sides& sides, const audit::Changes& changes) : sides_(sides), changes_(changes) {}

  void add_summary(report::Document& document) const {
    std::vector<std::string> counts;
    for (const Change::Is is : order) {
      const auto count = std::ranges::count(changes_.rules, is, &Change::is);
      if (count > 0) counts.push_back(fmt::format("{} {}", count, change_words[static_cast<size_t>(is)]));
    }
    if (!changes_.structure.empty())
      counts.push_back(counted(changes_.structure.size(), "change") + " of structure");
    const bool alters = changes_.can_alter_results();
    document.blocks.emplace_back(report::Paragraph{
        counts.empty() ? "No change."
                       : fmt::format("{}. {}", list_words(counts),
                                     alters ? "Results can differ." : "No result can differ."),
        alters ? Tone::bad : Tone::good});
    for (const Revision& revision : program(1).revisions) {
      if (revision.assumed.empty() || !revision.effective || counts.empty()) continue;
      document.blocks.emplace_back(
          report::Paragraph{fmt::format("Revision `{}` is assumed to take effect on {}: {}.", revision.name,
                                        format_date(*revision.effective), revision.assumed)});
    }
    if (!changes_.structure.empty()) document.blocks.emplace_back(report::Heading{"Structure"});
    for (const std::string& sentence : changes_.structure)
      document.blocks.emplace_back(report::Paragraph{sentence});
  }

  Json add_changes(report::Document& document) const {
    constexpr std::array titles{"Added", "Repealed", "Renamed", "Changed", "Cited differently"};
    Json list = Json::array();
    for (const Change::Is is : order) {
      if (std::ranges::count(changes_.rules, is, &Change::is) == 0) continue;
      document.blocks.emplace_back(report::Heading{titles[static_cast<size_t>(is)]});
      if (is == Change::Is::changed) document.blocks.emplace_back(timeline());
      for (const Change& change : changes_.rules) {
        if (change.is == is) list.push_back(add_change(document, change));
      }
    }
    return list;
  }

 private:
  static constexpr std::array order{Change::Is::changed, Change::Is::added, Change::Is::repealed,
                                    Change::Is::renamed, Change::Is::recited};

  const Program& program(size_t side) const { return *sides_.editions[side].program; }

  Json add_change(report::Document& document, const Change& change) const {
    auto& blocks = document.blocks;
    Json json{{"name", change.name},
              {"change", change_words[static_cast<size_t>(change.is)]},
              {"when", change.when},
              {"can_alter_results", change.can_alter_results},
              {"rewrites_version_in_force", change.rewrites_history}};
    if (change.is == Change::Is::renamed) {
      json["old_name"] = program(0).full_name(change.columns[0]);
      blocks.emplace_back(report::Paragraph{
          fmt::format("`{}` is now `{}`.", program(0).full_name(change.columns[0]), change.name)});
      return json;
    }
    const size_t verdict = change.proof ? static_cast<size_t>(change.proof->is) : 0;
    blocks.emplace_back(report::Heading{change.name, 2,
                                        !change.proof  ? ""
                                        : verdict == 0 ? "proved equal"
                                                       : proof_words[verdict],
                                        std::array{Tone::good, Tone::bad, Tone::unsure}[verdict]});
    if (!change.when.empty()) blocks.emplace_back(report::Paragraph{"This holds " + change.when + "."});
    if (!change.history.empty())
      blocks.emplace_back(
          report::Paragraph{change.history, change.rewrites_history ? Tone::bad : Tone::plain});
    report::SideBySide pair;
    for (size_t side = 0; side < 2; ++side) {
      const Version* version = change.versions[side];
      if (version == nullptr) continue;
      const std::string words = describe(program(side), *version);
      pair.sides.push_back({side_words[side], words.empty() ? "undated" : words,
                            excerpt(program(side).sources, version->text)});
      json[side_words[side]] = {{"formula", pair.sides.back().code},
                                {"from", start_of(program(side), *version)},
                                {"citation", version->citation},
                                {"source", place_of(program(side).sources, version->text)}};
    }
    blocks.emplace_back(std::move(pair));
    if (change.proof) json["proof"] = add_proof(document, *change.proof);
    if (!change.downstream.empty())
      blocks.emplace_back(
          report::Paragraph{"Downstream: " + list_names(change.downstream, "and", SIZE_MAX) + "."});
    json["downstream"] = change.downstream;
    return json;
  }

  static Json add_proof(report::Document& document, const Proof& proof) {
    Json json{{"verdict", proof_words[static_cast<size_t>(proof.is)]}};
    if (proof.is == Proof::Is::undecided) {
      document.blocks.emplace_back(report::Paragraph{"Not decided: " + proof.reason + ".", Tone::unsure});
      json["reason"] = proof.reason;
    }
    if (proof.is != Proof::Is::different) return json;
    std::vector<std::string> settings;
    json["witness"] = Json::object();
    for (const auto& [name, value] : proof.witness) {
      settings.push_back(fmt::format("`{}` = {}", name, value));
      json["witness"][name] = value;
    }
    json.update({{"old", proof.results[0]}, {"new", proof.results[1]}});
    document.blocks.emplace_back(report::Paragraph{fmt::format(
        "{}old gives {}, and new gives {}.",
        settings.empty() ? "Witness: " : "Witness: with " + list_words(settings, "and", SIZE_MAX) + ", ",
        proof.results[0], proof.results[1])});
    return json;
  }

  /// The enacted versions of the changed rules, and then the proposed ones.
  report::Timeline timeline() const {
    std::array schedules{Schedule(program(0), {}), Schedule(program(1), {})};
    std::set<Date> dates;
    for (const Schedule& schedule : schedules) {
      for (size_t epoch = 1; epoch < schedule.epochs(); ++epoch) dates.insert(schedule.first_day_of(epoch));
    }
    if (dates.empty()) dates.insert(first_date);
    report::Timeline timeline;
    for (const Date date : dates)
      timeline.periods.push_back(date == first_date ? "all dates" : "from " + format_date(date));
    timeline.periods.emplace_back(std::ranges::any_of(program(1).revisions, &Revision::proposed) ? "proposed"
                                                                                                 : "");
    std::set<std::string> shown;
    for (const Change& change : changes_.rules) {
      if (change.is != Change::Is::changed || !shown.insert(change.name).second) continue;
      for (size_t side = sides_.packs.size() == 1 ? 1 : 0; side < 2; ++side) {
        const std::vector<Version>& versions = program(side).columns[change.columns[side]].versions;
        auto& [name, cells] = timeline.lanes.emplace_back(
            change.name + (sides_.packs.size() == 1 ? "" : fmt::format(" ({})", side_words[side])),
            std::vector<std::string>{});
        for (const Date date : dates) {
          const int32_t version = schedules[side].version(
              change.columns[side], schedules[side].epoch_at(program(side).zone.midnight(date)));
          const std::string start = version == none ? "" : start_of(program(side), versions[version]);
          cells.push_back(version != none && start.empty() ? "undated" : start);
        }
        std::vector<std::string> proposals;
        for (const Version& each : versions) {
          if (each.revision != none && program(side).revisions[each.revision].proposed)
            proposals.push_back(start_of(program(side), each));
        }
        cells.push_back(list_words(proposals));
      }
    }
    return timeline;
  }

  const Sides& sides_;
  const audit::Changes& changes_;
};

}  // namespace

Status diff_command(const Options& options, const Console& console, Jit& jit) {
  const std::unique_ptr<Sides> sides = open_sides(options, console);
  if (!sides) return Status::wrong;
  const Program& program = *sides->editions[1].program;
  const audit::Changes changes =
      audit::find_changes(sides->editions, program.zone.date_at(std::time(nullptr)));
  const Account account(*sides, changes);
  report::Document document{
      fmt::format("`{}`: from `{}` to `{}`", program.name, sides->labels[0], sides->labels[1])};
  account.add_summary(document);
  Json json{{"old", sides->labels[0]},
            {"new", sides->labels[1]},
            {"can_alter_results", changes.can_alter_results()},
            {"structure", changes.structure}};
  json["changes"] = account.add_changes(document);
  if (options.has_inputs()) {
    console.report(unread_files(program, options));
    const auto impact = add_impact(document, *sides, changes, options, console, jit);
    if (!impact) return Status::wrong;
    json["impact"] = *impact;
  }
  deliver(document, json, options, console);
  return changes.can_alter_results() ? Status::findings : Status::well;
}

}  // namespace tariffc::cli
