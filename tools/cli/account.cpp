#include "tools/cli/account.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/messages/wording.h"
#include "runtime/program/excerpt.h"
#include "runtime/time/stamp.h"
#include "tools/report/terms.h"

namespace tariffc::cli {
namespace {

using audit::Change;
using audit::Edit;
using audit::Proof;
using report::Paragraph;
using report::Tone;

constexpr std::array change_words{
    "added", "repealed", "renamed", "changed", "cited differently", "dated differently", "reworded"};
constexpr std::array proof_words{"equal", "different", "not decided"};
constexpr std::array side_words{"old", "new"};
constexpr std::array order{Change::Is::changed, Change::Is::added,   Change::Is::repealed,
                           Change::Is::renamed, Change::Is::redated, Change::Is::recited,
                           Change::Is::reworded};

std::string word_for(Change::Is is) { return change_words[static_cast<size_t>(is)]; }

std::pair<std::string, Tone> verdict_on(const Change& change) {
  if (!change.proof)
    return change.can_alter_results ? std::pair("", Tone::plain) : std::pair("alters no result", Tone::good);
  if (change.proof->is != Proof::Is::equal)
    return {proof_words[static_cast<size_t>(change.proof->is)],
            change.proof->is == Proof::Is::different ? Tone::bad : Tone::unsure};
  return change.can_alter_results ? std::pair("equal values, other output", Tone::bad)
                                  : std::pair("proved equal", Tone::good);
}

/// The first part of a citation that has a digit in it or is an annex's letter, which leaves out a document's
/// title.
std::string section_in(std::string_view citation, std::string_view document) {
  if (citation.starts_with(document) && citation.substr(document.size()).starts_with(", "))
    citation.remove_prefix(document.size() + 2);
  std::vector<std::string_view> parts;
  for (size_t begin = 0, end = 0; begin < citation.size(); begin = end + 2) {
    end = std::min(citation.find(", ", begin), citation.size());
    parts.push_back(citation.substr(begin, end - begin));
  }
  const auto numbered = std::ranges::find_if(parts, [](std::string_view part) {
    return part.find_first_of("0123456789") != std::string_view::npos ||
           (part.size() > 2 && part[part.size() - 2] == ' ');
  });
  return std::string(numbered == parts.end() ? citation : *numbered);
}

report::SideBySide sides_of(const Edit& edit) {
  report::SideBySide pair;
  for (size_t side = 0; side < 2; ++side) {
    if (!edit.texts[side].empty()) pair.sides.push_back({side_words[side], "", edit.texts[side]});
  }
  return pair;
}

Json json_of_edits(const std::vector<Edit>& edits) {
  Json list = Json::array();
  for (const Edit& edit : edits) {
    list.push_back({{"subject", edit.subject},
                    {"change", edit.sentence},
                    {"old", or_null(edit.texts[0])},
                    {"new", or_null(edit.texts[1])},
                    {"can_alter_results", edit.can_alter_results}});
  }
  return list;
}

report::Grid grid_of(const audit::Sheet& sheet) {
  constexpr size_t most_rows = 12;
  report::Grid grid{std::string(sheet.headings.size() + 1, 'l'), {sheet.table + ":"}};
  grid.headings.insert(grid.headings.end(), sheet.headings.begin(), sheet.headings.end());
  for (const auto& row : sheet.rows) {
    if (grid.rows.size() == most_rows) {
      grid.rows.push_back({fmt::format("{} more", sheet.rows.size() - most_rows)});
      break;
    }
    std::ranges::copy(row, std::back_inserter(grid.rows.emplace_back(1)));
  }
  return grid;
}

}  // namespace

Account::Account(const Sides& sides, const audit::Changes& changes)
    : sides_(sides),
      changes_(changes),
      declarations_({&sides.packs.front(), &sides.packs.back()}),
      examples_(declarations_.changed_examples()) {
  std::multimap<std::string, const Change*> sorted;
  for (const Change& change : changes.rules) {
    // By the number, whatever word is before it. What has none comes after.
    const std::string section = section_of(change);
    const size_t digit = section.find_first_of("0123456789");
    sorted.emplace(digit != std::string::npos ? report::natural_key(section.substr(digit))
                   : section.empty()          ? "~~"
                                              : "~" + section,
                   &change);
  }
  for (const auto& [key, change] : sorted) by_section_.push_back(change);
}

std::string Account::section_of(const Change& change) const {
  for (const size_t side : {1, 0}) {
    const Version* version = change.versions[side];
    if (version == nullptr && change.versions[1 - side] == nullptr && change.columns[side] != none)
      version = &program(side).columns[change.columns[side]].versions.back();
    if (version != nullptr && !version->citation.empty())
      return section_in(version->citation, program(side).contributor_of(version->span).document);
  }
  return {};
}

std::string Account::anchor_of(const Change& change) const {
  return fmt::format("change-{}", &change - changes_.rules.data() + 1);
}

std::vector<Edit> Account::edits_behind(const Change& change) const {
  if (change.is != Change::Is::changed) return {};
  return declarations_.changed_behind({change.versions[0]->text, change.versions[1]->text});
}

Paragraph Account::conclusion() const {
  std::vector<std::string> counts;
  for (const Change::Is is : order) {
    if (const auto count = std::ranges::count(changes_.rules, is, &Change::is); count > 0)
      counts.push_back(fmt::format("{} {}", count, word_for(is)));
  }
  if (!changes_.structure.empty())
    counts.push_back(counted(changes_.structure.size(), "change") + " of structure");
  if (!examples_.empty()) counts.push_back(counted(examples_.size(), "change") + " to examples");
  if (counts.empty()) return {"No change.", Tone::good};
  const bool alters = changes_.can_alter_results();
  const auto undecided = std::ranges::count_if(
      changes_.rules, [](const Change& it) { return it.proof && it.proof->is == Proof::Is::undecided; });
  const auto rewrites = std::ranges::count_if(
      changes_.rules, [](const Change& it) { return it.rewrites_history && it.can_alter_results; });
  return {fmt::format("{} {}.{}{}", alters ? "Results can differ." : "No result can differ.",
                      list_words(counts), undecided == 0 ? "" : fmt::format(" {} not decided.", undecided),
                      rewrites == 0 ? ""
                                    : fmt::format(" {} in force {} rewritten or removed.",
                                                  counted(static_cast<uint64_t>(rewrites), "version"),
                                                  rewrites == 1 ? "is" : "are")),
          alters ? Tone::bad : Tone::good};
}

void Account::add_summary(report::Document& document) const {
  if (changes_.rules.empty()) return;
  for (const Revision& revision : program(1).revisions) {
    if (revision.assumed.empty() || !revision.effective) continue;
    document.blocks.emplace_back(
        Paragraph{fmt::format("Revision `{}` is assumed to take effect on {}: {}.", revision.name,
                              format_date(*revision.effective), revision.assumed)});
  }
  if (changes_.rules.size() == 1) return;
  report::Grid grid{"llll", {"section", "rule", "change", "verdict"}};
  std::string last;
  for (const Change* change : by_section_) {
    const std::string section = section_of(*change).empty() ? "uncited" : section_of(*change);
    const auto [verdict, tone] = verdict_on(*change);
    grid.rows.push_back({std::exchange(last, section) == section ? "" : section,
                         {change->name, "", Tone::plain, anchor_of(*change)},
                         word_for(change->is),
                         {verdict, "", tone}});
  }
  document.blocks.insert(document.blocks.end(), {report::Heading{"By section"}, std::move(grid)});
}

void Account::add_details(report::Document& document) const {
  auto& blocks = document.blocks;
  if (!changes_.structure.empty()) blocks.emplace_back(report::Heading{"Structure"});
  for (const Edit& edit : changes_.structure) {
    blocks.emplace_back(
        Paragraph{edit.sentence + (edit.can_alter_results ? "" : " In itself that alters no result.")});
    blocks.emplace_back(sides_of(edit));
  }
  for (const Change::Is is : order) {
    std::string title = word_for(is);
    title[0] = static_cast<char>(std::toupper(title[0]));
    if (std::ranges::count(changes_.rules, is, &Change::is) > 0) blocks.emplace_back(report::Heading{title});
    for (const Change* change : by_section_) {
      if (change->is == is) add_change(blocks, *change);
    }
  }
  if (!examples_.empty()) blocks.emplace_back(report::Heading{"Examples"});
  for (const Edit& edit : examples_) {
    if (edit.texts[0].empty() || edit.texts[1].empty()) {
      blocks.emplace_back(report::Folded{edit.sentence, {sides_of(edit)}});
    } else {
      blocks.insert(blocks.end(), {Paragraph{edit.sentence}, sides_of(edit)});
    }
  }
}

void Account::add_change(std::vector<report::Block>& blocks, const Change& change) const {
  constexpr size_t most_unfolded = 3;
  const auto [verdict, tone] = verdict_on(change);
  blocks.emplace_back(report::Heading{change.name, 2, verdict, tone, anchor_of(change)});
  if (change.is == Change::Is::renamed)
    blocks.emplace_back(
        Paragraph{fmt::format("`{}` is now `{}`.", program(0).full_name(change.columns[0]), change.name)});
  if (!change.when.empty()) blocks.emplace_back(Paragraph{"This holds " + change.when + "."});
  if (!change.history.empty())
    blocks.emplace_back(Paragraph{
        change.history, change.rewrites_history && change.can_alter_results ? Tone::bad : Tone::plain});
  report::SideBySide pair;
  for (size_t side = 0; side < 2; ++side) {
    const Version* version = change.versions[side];
    if (version == nullptr) continue;
    const std::string words = describe(program(side), *version);
    pair.sides.push_back(
        {side_words[side], words.empty() ? "undated" : words,
         excerpt(program(side).sources,
                 version->text.through(version->message.empty() ? version->text : version->span))});
  }
  blocks.emplace_back(std::move(pair));
  for (const Edit& edit : edits_behind(change))
    blocks.insert(blocks.end(), {Paragraph{edit.sentence}, sides_of(edit)});
  for (const std::string& note : change.notes) blocks.emplace_back(Paragraph{note});
  if (change.proof && change.proof->is == Proof::Is::undecided)
    blocks.emplace_back(Paragraph{"Not decided: " + change.proof->reason + ".", Tone::unsure});
  if (change.proof && change.proof->is == Proof::Is::different) add_witness(blocks, change.proof->witness);
  const Paragraph downstream{"Downstream: " + list_names(change.downstream, "and", SIZE_MAX) + "."};
  if (change.downstream.size() > most_unfolded) {
    blocks.emplace_back(report::Folded{
        fmt::format("Downstream: {}.", counted(change.downstream.size(), "rule")), {downstream}});
  } else if (!change.downstream.empty()) {
    blocks.emplace_back(downstream);
  }
}

void Account::add_witness(std::vector<report::Block>& blocks, const audit::Witness& witness) const {
  constexpr size_t most_lines = 8;
  std::vector<std::string> row;
  for (const auto& [name, value] : witness.row) row.push_back(fmt::format("{} {}", name, value));
  const std::string options = witness.inputs.empty() || sides_.packs.size() == 1
                                  ? ""
                                  : audit::options_of(program(1), witness.datings[1]);
  blocks.emplace_back(Paragraph{fmt::format("Witness: old gives {}, and new gives {}{}{}.",
                                            witness.results[0], witness.results[1],
                                            row.empty() ? "" : fmt::format(", for {}", fmt::join(row, ", ")),
                                            options.empty() ? "" : fmt::format(", under `{}`", options))});
  std::vector<report::Block> grids;
  size_t rows = 0;
  for (const audit::Sheet& sheet : witness.inputs) {
    grids.emplace_back(grid_of(sheet));
    rows += sheet.rows.size();
  }
  if (rows + grids.size() <= most_lines && grids.size() <= 2) {
    blocks.insert(blocks.end(), grids.begin(), grids.end());
  } else {
    blocks.emplace_back(report::Folded{fmt::format("Its inputs are {} in {}, which `--witnesses DIR` saves.",
                                                   counted(rows, "row"), counted(grids.size(), "table")),
                                       std::move(grids)});
  }
}

Json Account::json_of(const Proof& proof) const {
  Json json{{"verdict", proof_words[static_cast<size_t>(proof.is)]}};
  if (proof.is == Proof::Is::undecided) json["reason"] = proof.reason;
  if (proof.is != Proof::Is::different) return json;
  const audit::Witness& witness = proof.witness;
  json.update({{"witness", Json::object()},
               {"old", witness.results[0]},
               {"new", witness.results[1]},
               {"row", Json::object()},
               {"inputs", Json::object()}});
  for (const auto& [name, value] : witness.values) json["witness"][name] = value;
  for (const auto& [name, value] : witness.row) json["row"][name] = value;
  for (const audit::Sheet& sheet : witness.inputs) json["inputs"][sheet.table] = sheet.csv();
  for (size_t side = 0; side < 2; ++side)
    json["options"][side_words[side]] = audit::options_of(program(side), witness.datings[side]);
  return json;
}

Json Account::json_of(const Change& change) const {
  Json json{{"name", change.name},
            {"change", word_for(change.is)},
            {"section", or_null(section_of(change))},
            {"when", change.when},
            {"can_alter_results", change.can_alter_results},
            {"rewrites_version_in_force", change.rewrites_history}};
  if (change.is == Change::Is::renamed) json["old_name"] = program(0).full_name(change.columns[0]);
  for (size_t side = 0; side < 2; ++side) {
    const Version* version = change.versions[side];
    if (version == nullptr) continue;
    json[side_words[side]] = {{"formula", excerpt(program(side).sources, version->text)},
                              {"from", start_of(program(side), *version)},
                              {"citation", version->citation},
                              {"source", place_of(program(side).sources, version->text)}};
  }
  if (change.proof) json["proof"] = json_of(*change.proof);
  json.update({{"through", json_of_edits(edits_behind(change))},
               {"notes", change.notes},
               {"downstream", change.downstream}});
  return json;
}

void Account::add_to(Json& json) const {
  json.update({{"can_alter_results", changes_.can_alter_results()},
               {"structure", Json::array()},
               {"changes", Json::array()}});
  for (const Edit& edit : changes_.structure) {
    if (edit.can_alter_results) json["structure"].push_back(edit.sentence);
  }
  for (const Change::Is is : order) {
    for (const Change& change : changes_.rules) {
      if (change.is == is) json["changes"].push_back(json_of(change));
    }
  }
  json.update({{"declarations", json_of_edits(changes_.structure)}, {"examples", json_of_edits(examples_)}});
}

}  // namespace tariffc::cli
