#include "tools/inspect/remarks.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/input/layouts/brackets.h"
#include "runtime/messages/wording.h"

namespace tariffc::inspect {
namespace {

std::vector<std::string> words_in(const std::string& text) {
  std::vector<std::string> words{""};
  for (const char byte : text) {
    if (std::string_view(" _,;:=()[]").find(byte) == std::string_view::npos) {
      words.back() += byte;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  std::erase(words, "");
  return words;
}

/// Words such as "hour" and "day" are more often about the rows than about a unit.
bool is_unit(const Program& program, const std::string& words) {
  const Brackets said(program, "(" + words + ")");
  const auto is_not_time = [](const auto& base) { return base.first != "h" && base.first != "month"; };
  return (!said.obscure.empty() && words.find(' ') == std::string::npos) ||
         (said.unit && said.bare.empty() && std::ranges::any_of(said.unit->dimension, is_not_time));
}

/// The longest run of words that starts with the first unit.
std::string unit_in(const Program& program, const std::string& text) {
  const std::vector<std::string> words = words_in(text);
  const auto first = std::ranges::find_if(words, [&](const std::string& it) { return is_unit(program, it); });
  for (auto end = words.end(); end != first; --end) {
    std::string run = fmt::format("{}", fmt::join(first, end, " "));
    if (is_unit(program, run)) return run;
  }
  return {};
}

}  // namespace

std::vector<size_t> columns_of_units(const Survey& survey, const Program& program) {
  std::vector<size_t> found;
  for (size_t at = 0; at < survey.columns.size(); ++at) {
    const FileColumn& column = survey.columns[at];
    if (column.holds == FileColumn::Holds::text &&
        std::ranges::all_of(column.values, [&](const std::string& it) { return is_unit(program, it); }))
      found.push_back(at);
  }
  return found;
}

std::vector<Remark> units_said_of(const Survey& survey, const Program& program, size_t column) {
  std::vector<Remark> remarks{{unit_in(program, survey.columns[column].heading), "its heading", true}};
  if (column < survey.sample.units.size())
    remarks.push_back({unit_in(program, survey.sample.units[column]), "the row under its heading", true});
  for (const size_t at : columns_of_units(survey, program)) {
    for (const std::string& value : survey.columns[at].values)
      remarks.push_back({value, "column " + in_quotes(survey.columns[at].heading)});
  }
  for (const std::string& title : survey.sample.titles)
    remarks.push_back({unit_in(program, title), "the title"});
  std::erase_if(remarks, [](const Remark& it) { return it.words.empty(); });
  return remarks;
}

std::optional<Remark> zone_said_in(const Survey& survey, const Program& program) {
  const FileTime& time = survey.time;
  for (const auto& column : {time.hour, time.date}) {
    if (!column) continue;
    const std::string& heading = survey.columns[*column].heading;
    if (std::string zone = Brackets(program, heading).zone; !zone.empty())
      return Remark{std::move(zone), "a heading", true};
    if (*column >= survey.sample.units.size()) continue;
    if (std::string zone = Brackets(program, survey.sample.units[*column]).zone; !zone.empty())
      return Remark{std::move(zone), "the row under the headings"};
  }
  for (const std::string& title : survey.sample.titles) {
    const std::vector<std::string> words = words_in(title);
    for (size_t at = 0; at < words.size(); ++at) {
      // The zone of the moment when a report was made says nothing of its rows.
      if (at > 0 && std::isdigit(static_cast<unsigned char>(words[at - 1].back())) != 0) continue;
      const std::string zone = Brackets(program, "(" + words[at] + ")").zone;
      if (zone.starts_with("UTC") || zone.ends_with("ST") || zone.ends_with("CET") ||
          zone.find('/') != std::string::npos)
        return Remark{zone, "the title"};
    }
    if (lower_case(title).find("standard time") != std::string::npos)
      return Remark{"standard time", "the title"};
  }
  return std::nullopt;
}

}  // namespace tariffc::inspect
