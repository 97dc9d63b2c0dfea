#include "tools/inspect/draft.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "compiler/syntax/tokens.h"
#include "runtime/input/layouts/brackets.h"
#include "runtime/messages/wording.h"
#include "runtime/program/currencies.h"
#include "tools/inspect/remarks.h"

namespace tariffc::inspect {
namespace {

using enum FileColumn::Holds;

/// JSON's strings are TOML's too.
std::string toml_text(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string toml_list(const auto& texts) {
  std::vector<std::string> all;
  std::ranges::transform(texts, std::back_inserter(all), toml_text);
  return fmt::format("[{}]", fmt::join(all, ", "));
}

/// A name for each column, that a rule file can have and no heading could be taken for.
std::vector<std::string> names_for(const Survey& survey, const Program& program) {
  std::vector<std::string> names;
  std::set<std::string> taken{"start", "day", "value"};
  for (const FileColumn& column : survey.columns) {
    std::string name;
    for (const char byte : lower_case(Brackets(program, column.heading).bare)) {
      const bool fits = std::isalnum(static_cast<unsigned char>(byte)) != 0;
      if (fits || (!name.empty() && !name.ends_with('_'))) name += fits ? byte : '_';
    }
    if (name.ends_with('_')) name.pop_back();
    if (!syntax::is_name(name))
      name = name.empty() ? fmt::format("column_{}", names.size() + 1) : fmt::format("the_{}", name);
    std::string own = name;
    for (int number = 2; !taken.insert(normalize_heading(own)).second; ++number)
      own = fmt::format("{}_{}", name, number);
    names.push_back(own);
  }
  return names;
}

class Drafter {
 public:
  Drafter(const Survey& survey, const Program& program, TableId table, bool is_its_own)
      : is_its_own_(is_its_own),
        it_(survey),
        time_(survey.time),
        program_(program),
        table_(program.tables[table]),
        id_(table),
        names_(names_for(survey, program)) {}

  Draft draft() {
    draft_.text = fmt::format("[layouts.{}_file]\ntable = {}\n", table_.name, toml_text(table_.name));
    add_form();
    if (table_.has_time()) add_time();
    if (table_.has_time() != time_.is_there()) draft_.score -= 10;
    match_columns();
    add_filters();
    return std::move(draft_);
  }

 private:
  void set(const std::string& key, const std::string& value) {
    draft_.text += fmt::format("{} = {}\n", key, value);
  }

  void ask(const std::string& key, const std::string& question, bool is_comment = false) {
    draft_.text += fmt::format("# ? {}\n{}{} = \"?\"\n", printable(question), is_comment ? "# " : "", key);
    ++draft_.questions;
  }

  std::string heading_text(size_t column) const {
    return it_.sample.headings.empty() ? names_[column] : it_.columns[column].heading;
  }

  std::string heading_of(size_t column) {
    used_.insert(column);
    const size_t occurrence = it_.columns[column].occurrence;
    return occurrence == 0 ? toml_text(heading_text(column))
                           : fmt::format("{{ heading = {}, occurrence = {} }}",
                                         toml_text(heading_text(column)), occurrence);
  }

  void add_form() {
    const Sample& sample = it_.sample;
    if (sample.records != RecordTypes::none)
      set("records", sample.records == RecordTypes::cid ? R"("C/I/D")" : R"("C/H/D/T")");
    if (!sample.section.empty()) set("section", sample.section);
    if (sample.headings.empty()) set("headings", toml_list(names_));
    if (sample.headings.empty() && sample.first_line > 1)
      set("title_rows", std::to_string(sample.first_line - 1));
    if (!sample.footer.empty()) set("footer", toml_text(sample.footer.substr(0, sample.footer.find(' '))));
    if (!sample.is_unicode)
      ask("encoding",
          R"(Which code page is the text in? In western Europe and the Americas it is usually "windows-1252".)");
    if (it_.needs_decimal_mark && it_.decimal_mark == DecimalMark::unknown)
      ask("decimal_mark", R"(Is the decimal mark "." or ","?)");
    if (it_.decimal_mark == DecimalMark::comma) set("decimal_mark", R"(",")");
  }

  void add_time() {
    const std::string& name = program_.columns[table_.times[0]].name;
    if (!time_.is_there())
      return ask("columns." + name, fmt::format("Which column has `{}`? None with dates was found.", name));
    if (!time_.order) ask("dates", R"(Are the dates "month/day/year" or "day/month/year"?)");
    if (time_.order && time_.order != DateOrder::year_first)
      set("dates", time_.order == DateOrder::month_first ? R"("month/day/year")" : R"("day/month/year")");
    const bool has_clock = time_.has_clock(it_.columns);
    const bool is_span = table_.timing == Timing::spans;
    const bool is_numbered = time_.counts_across || (time_.interval && !time_.hour);
    if (has_clock && !is_numbered && time_.across.empty() &&
        (table_.timing == Timing::regular || (is_span && !time_.has_ranges && !end_column()))) {
      if (!time_.ends)
        ask("stamps", R"(Is each time that of its interval's start or its end: "starting" or "ending"?)");
      if (time_.ends == true) set("stamps", R"("ending")");
    }
    if (!time_.date) set("title." + name, toml_text(time_.title));
    const bool has_only_ends = is_span && !time_.has_ranges && !end_column();
    if (time_.date && !has_only_ends) set("columns." + name, heading_of(*time_.date));
    if (time_.date && is_span)
      set("columns." + program_.columns[table_.times[1]].name,
          heading_of(end_column().value_or(*time_.date)));
    for (const auto& [key, column] : {std::pair("time_column", time_.hour),
                                      {"interval_column", time_.interval},
                                      {"zone_column", time_.zone},
                                      {"repeated_hour_column", time_.flag}}) {
      if (column) set(key, heading_of(*column));
    }
    if (is_numbered) {
      set("repeated_hour", R"("counted")");
    } else if (time_.has_hour_25) {
      ask("repeated_hour",
          R"(Is hour 25 the repeated hour ("hour 25"), or the last of a day whose hours are counted ("counted")?)");
    } else if (time_.repeats > 0) {
      set("repeated_hour", R"("by order")");
    }
    if (has_clock && !time_.has_offsets && !time_.zone) add_zone();
    draft_.is_needed = draft_.is_needed || (time_.zone && !time_.has_offsets);
    const bool is_regular = table_.timing == Timing::regular;
    draft_.score += !is_regular ? (time_.is_regular ? 0 : 2) : table_.grain.seconds == time_.step ? 3 : -5;
    if (is_regular && has_clock && it_.sample.rows.size() > it_.series && table_.grain.seconds != time_.step)
      draft_.doubts.push_back(fmt::format("the file has a row every {}, but `{}` has one every {}",
                                          describe(Grain{time_.step}), table_.name, describe(table_.grain)));
  }

  void add_zone() {
    if (it_.sample.records == RecordTypes::cid)
      return set("time_zone", R"("UTC+10:00" # AEMO's market time)");
    const auto said = zone_said_in(it_, program_);
    if (!said) return;
    const auto [zone, doubt] = zone_named(said->words, program_.zone, std::nullopt);
    if (doubt.empty() && (said->is_own || !zone)) return;
    draft_.is_needed = true;
    if (zone) return set("time_zone", fmt::format("{} # from {}", toml_text(zone->name()), said->place));
    ask("time_zone",
        fmt::format(
            R"(There is "{}" in {}. Which zone is that: one like "America/New_York", or like "UTC-05:00" for the same time all year?)",
            said->words, said->place));
  }

  std::optional<size_t> end_column() const {
    for (size_t at = 0; at < it_.columns.size(); ++at) {
      if (at != time_.date && it_.columns[at].holds == stamps) return at;
    }
    return std::nullopt;
  }

  bool is_key(size_t column) const { return std::ranges::count(it_.keys, column) > 0; }

  /// 0 if the file's column cannot be the table's. 1 says only that it could, and 2 that its unit fits.
  int suitability(size_t at, const Column& column) const {
    const FileColumn& own = it_.columns[at];
    const Kind kind = column.type.kind;
    const bool is_of_kind = own.holds == nothing    ? false
                            : kind == Kind::number  ? own.has_numbers()
                            : kind == Kind::text    ? true
                            : kind == Kind::boolean ? own.holds == flags || own.holds == whole_numbers
                                                    : own.holds == dates || own.holds == stamps;
    if (used_.contains(at) || it_.is_for_time(at) || !is_of_kind) return 0;
    const Brackets brackets(program_, own.heading);
    const std::string wanted = normalize_heading(column.name);
    const std::string heading = normalize_heading(brackets.bare);
    if (names_[at] == column.name || heading == wanted) return 4;
    const auto unit = brackets.unit ? brackets.unit : unit_named(program_, own.heading);
    const bool has_its_unit =
        unit && kind == Kind::number &&
        Brackets(program_, "(" + unit->name + ")").fit(program_, column.type.unit, false, false);
    if (unit && kind == Kind::number && !has_its_unit && !column.type.unit.dimension.empty()) return 0;
    if (std::min(wanted.size(), heading.size()) >= 3 &&
        (heading.find(wanted) != std::string::npos || wanted.find(heading) != std::string::npos))
      return 3;
    if (column.role == Role::key ? !is_key(at) : is_key(at) || (kind == Kind::text && own.holds != text))
      return 0;
    const bool may_be_running = own.has_word({"reading", "register", "cumulative", "index"});
    return (has_its_unit && !may_be_running) || column.role == Role::key ? 2 : 1;
  }

  /// A column whose values name the table's inputs.
  std::optional<size_t> measure_column(const std::vector<ColumnId>& inputs) const {
    for (size_t at = 0; at < it_.columns.size(); ++at) {
      const auto is_named = [&](ColumnId id) {
        return std::ranges::count(it_.columns[at].values, normalize_heading(program_.columns[id].name),
                                  normalize_heading) > 0;
      };
      if (it_.columns[at].holds == text && std::ranges::any_of(inputs, is_named)) return at;
    }
    return std::nullopt;
  }

  std::string across() const {
    std::string pattern = time_.across;
    return toml_text(pattern.replace(pattern.find("{}"), 2,
                                     time_.counts_across  ? "{interval}"
                                     : time_.ends == true ? "{hour_ending}"
                                                          : "{hour_beginning}"));
  }

  std::string choices_for(const Column& column) const {
    std::vector<std::string> headings;
    for (size_t at = 0; at < it_.columns.size(); ++at) {
      if (suitability(at, column) > 0) headings.push_back(Drafter(*this).heading_of(at));
    }
    return headings.empty() ? "" : " Perhaps " + list_words(headings, "or", 8) + ".";
  }

  void match_measures(size_t measure, std::vector<ColumnId>& open) {
    set("measure_column", heading_of(measure));
    std::vector<size_t> values;
    for (size_t at = 0; at < it_.columns.size(); ++at) {
      if (it_.columns[at].holds == figures) values.push_back(at);
    }
    if (!time_.across.empty() || values.size() == 1) {
      set("value_column", time_.across.empty() ? heading_of(values[0]) : across());
    } else {
      ask("value_column", "Which column has the figures?");
    }
    std::erase_if(open, [&](ColumnId id) {
      const Column& column = program_.columns[id];
      if (column.role != Role::input || column.type.kind != Kind::number) return false;
      const bool is_named = std::ranges::count(it_.columns[measure].values, normalize_heading(column.name),
                                               normalize_heading) > 0;
      draft_.score += is_named ? 4 : 0;
      if (!is_named)
        ask("columns." + column.name,
            fmt::format("Which measure is `{}`? The file has {}.", column.name,
                        toml_list(it_.columns[measure].values)),
            can_lack(column));
      return true;
    });
  }

  static bool can_lack(const Column& column) { return column.fallback || column.type.optional; }

  void match_columns() {
    std::vector<ColumnId> open = table_.keys;
    const std::vector<ColumnId> inputs = program_.columns_of(id_, Role::input);
    open.insert(open.end(), inputs.begin(), inputs.end());
    const auto is_figure = [&](ColumnId id) {
      return program_.columns[id].role == Role::input && program_.columns[id].type.kind == Kind::number;
    };
    if (const auto measure = is_its_own_ ? std::nullopt : measure_column(inputs)) {
      match_measures(*measure, open);
    } else if (const auto value = std::ranges::find_if(open, is_figure);
               !time_.across.empty() && value != open.end()) {
      set("columns." + program_.columns[*value].name, across());
      add_unit(program_.columns[*value], time_.spread[0]);
      open.erase(value);
    }
    // A pair is taken if neither has another that suits it as well.
    for (int level = 4; level > 0; --level) {
      for (const ColumnId id : std::vector(open)) {
        std::vector<size_t> suited;
        for (size_t at = 0; at < it_.columns.size(); ++at) {
          if (suitability(at, program_.columns[id]) >= level) suited.push_back(at);
        }
        // A unit alone does not tell a column from one whose heading has none.
        for (size_t at = 0; level == 2 && !suited.empty() && at < it_.columns.size(); ++at) {
          if (it_.columns[at].holds == figures && suitability(at, program_.columns[id]) == 1 &&
              currency_sign_of(it_.columns[at].example).empty())
            suited.push_back(at);
        }
        if (is_its_own_)
          std::erase_if(suited, [&](size_t at) { return names_[at] != program_.columns[id].name; });
        const auto wants_it = [&](ColumnId other) {
          return suitability(suited[0], program_.columns[other]) >= level &&
                 (level > 2 || !can_lack(program_.columns[other]));
        };
        if (suited.size() != 1 || !wants_it(id) || (level < 4 && std::ranges::count_if(open, wants_it) > 1))
          continue;
        add_column(id, suited[0], level);
        std::erase(open, id);
      }
    }
    for (const ColumnId id : open) {
      const Column& column = program_.columns[id];
      draft_.score -= can_lack(column) ? 0 : 1;
      if (column.role == Role::key && choices_for(column).empty()) {
        ask("constants." + column.name,
            fmt::format("No column seems to have `{}`. What is it for all the file's rows?", column.name));
      } else if (!can_lack(column) || !choices_for(column).empty()) {
        ask("columns." + column.name,
            fmt::format("Which column is `{}`{}?{}", column.name, can_lack(column) ? ", if any" : "",
                        choices_for(column)),
            can_lack(column));
        if (!can_lack(column)) add_unit_of_any(column);
      }
    }
  }

  void add_column(ColumnId id, size_t at, int level) {
    const Column& column = program_.columns[id];
    draft_.score += level;
    set("columns." + column.name, heading_of(at) + (level < 3 ? " # the only one that suits" : ""));
    if (column.role == Role::key && it_.columns[at].has_blanks) blank_keys_.push_back(at);
    if (column.type.kind != Kind::number || column.role == Role::key) return;
    placeholders_.insert(it_.columns[at].placeholders.begin(), it_.columns[at].placeholders.end());
    add_unit(column, at);
  }

  void ask_unit(const Column& column, const std::string& question) {
    draft_.is_needed = true;
    const bool may_be_power = table_.timing == Timing::regular && unit_for(program_, "kWh", column.type.unit);
    ask("units." + column.name,
        fmt::format("{} \"{}\" takes the figures as they are{}.", question,
                    column.type.unit.name.empty() ? "number" : column.type.unit.name,
                    may_be_power ? ", and one like \"kW\" as the mean power over each row" : ""));
  }

  /// For an input whose column is still to be chosen.
  void add_unit_of_any(const Column& column) {
    if (column.type.kind != Kind::number || column.type.unit.dimension.empty()) return;
    for (size_t at = 0; at < it_.columns.size(); ++at) {
      if (suitability(at, column) == 0 || Brackets(program_, it_.columns[at].heading).unit) continue;
      for (const Remark& said : units_said_of(it_, program_, at)) {
        const auto unit = unit_for(program_, said.words, column.type.unit);
        if (unit && unit->factor != column.type.unit.factor)
          return ask_unit(column, fmt::format("What unit is it in? There is {} in {}.", in_quotes(said.words),
                                              said.is_own ? in_quotes(it_.columns[at].heading) : said.place));
      }
    }
  }

  void add_unit(const Column& column, size_t at) {
    const Unit& declared = column.type.unit;
    const bool is_hourly = table_.timing == Timing::regular && table_.grain.seconds == seconds_per_hour;
    const std::string question = fmt::format("What unit is {} in?", in_quotes(it_.columns[at].heading));
    const Brackets brackets(program_, it_.columns[at].heading);
    if (!brackets.fit(program_, declared, true, is_hourly)) return ask_unit(column, question);
    if (brackets.unit || declared.dimension.empty()) return;
    // What is said of the whole file may be about another of its columns.
    std::optional<Remark> misfit;
    for (const Remark& said : units_said_of(it_, program_, at)) {
      const auto unit = Brackets(program_, "(" + said.words + ")").fit(program_, declared, true, is_hourly);
      if (unit && unit->factor == declared.factor) return;
      if (unit && unit_for(program_, said.words, declared)) {
        draft_.is_needed = true;
        return set("units." + column.name, fmt::format("{} # from {}", toml_text(said.words), said.place));
      }
      if (!misfit) misfit = said;
      if (said.is_own) break;
    }
    if (misfit)
      ask_unit(column,
               fmt::format("{} There is {} in {}.", question, in_quotes(misfit->words), misfit->place));
  }

  void add_filters() {
    if (!placeholders_.empty()) set("no_value", toml_list(placeholders_));
    std::map<size_t, std::vector<std::string>> skipped;
    if (it_.total) {
      draft_.is_needed = true;
      skipped[it_.total->first].push_back(it_.total->second);
    }
    if (it_.sample.records == RecordTypes::none && !it_.sample.units.empty()) {
      const auto cell = std::ranges::find_if_not(it_.sample.units, &std::string::empty);
      skipped[cell - it_.sample.units.begin()].push_back(*cell);
    }
    for (const size_t at : columns_of_units(it_, program_)) {
      if (it_.columns[at].values.size() == 1 || used_.contains(at) || is_key(at)) continue;
      draft_.is_needed = true;
      ask("only." + toml_text(heading_text(at)),
          fmt::format("The rows are in different units: {}. Which are to be read? Make `units` agree.",
                      toml_list(it_.columns[at].values)));
    }
    for (const size_t at : blank_keys_) skipped[at].emplace_back();
    for (const auto& [at, values] : skipped) set("skip." + toml_text(heading_text(at)), toml_list(values));
    for (const size_t key : it_.keys) {
      if (used_.contains(key) || it_.columns[key].values.size() == 1) continue;
      const std::vector<std::string> values(it_.columns[key].values.begin(), it_.columns[key].values.end());
      ask("only." + toml_text(heading_text(key)),
          fmt::format("`{}` has no key for this column. Which of its rows are to be read: {}?", table_.name,
                      list_words(values, "or", 8)));
    }
  }

  bool is_its_own_;
  const Survey& it_;
  const FileTime& time_;
  const Program& program_;
  const Table& table_;
  TableId id_;
  std::vector<std::string> names_;
  std::set<size_t> used_;
  std::set<std::string> placeholders_;
  std::vector<size_t> blank_keys_;
  Draft draft_;
};

std::string type_for(const Survey& survey, const Program& program, size_t at) {
  const FileColumn& column = survey.columns[at];
  if (!column.has_numbers())
    return column.holds == flags ? "boolean" : column.holds == dates && survey.time.order ? "date" : "text";
  const std::string stated = at < survey.sample.units.size() ? survey.sample.units[at] : "";
  const std::string sign(currency_sign_of(
      std::string_view(column.example)
          .substr(column.example.starts_with('-') || column.example.starts_with('(') ? 1 : 0)));
  std::string found = "number";
  const std::vector<Remark> said = units_said_of(survey, program, at);
  const std::string own = said.empty() || !said[0].is_own ? "" : said[0].words;
  for (const std::string& heading : {column.heading, "(" + own + ")", "(" + stated + ")", "(" + sign + ")"}) {
    const Brackets brackets(program, heading);
    if (!brackets.unit || (heading != column.heading && !brackets.bare.empty())) continue;
    for (const char* name : {"kWh", "MWh", "kW", "MW", "$", "\u20AC", "\u00A3", "$/MWh", "\u20AC/MWh",
                             "\u00A3/MWh", "$/kWh", "$/MW", "$/MMBtu", "%", "MVAr", "Hz"}) {
      const Unit unit = *unit_named(program, name);
      const auto said = brackets.fit(program, unit, false, false);
      if (said && (found == "number" || said->factor == unit.factor)) found = name;
    }
    if (found != "number") break;
  }
  return found;
}

}  // namespace

Draft draft_layout(const Survey& survey, const Program& program, TableId table, bool is_its_own) {
  return Drafter(survey, program, table, is_its_own).draft();
}

std::string draft_table(const Survey& survey, const Program& program, const std::string& name) {
  const std::vector<std::string> names = names_for(survey, program);
  const FileTime& time = survey.time;
  std::string text = fmt::format("table {} {{\n", name);
  for (const size_t key : survey.keys) text += fmt::format("  key {}: text\n", names[key]);
  if (time.is_there() && !time.has_clock(survey.columns)) {
    text += fmt::format("  time day every {}\n", time.step == 0 ? "month" : "day");
  } else if (time.is_there()) {
    text += time.is_regular ? fmt::format("  time start every {}\n", describe(Grain{time.step}))
                            : "  time start\n";
  }
  if (!time.across.empty()) text += "  input value: number optional\n";
  for (size_t at = 0; at < survey.columns.size(); ++at) {
    const FileColumn& column = survey.columns[at];
    if (survey.is_for_time(at) || column.holds == nothing || std::ranges::count(survey.keys, at) > 0 ||
        (column.heading.empty() && !survey.sample.headings.empty()))
      continue;
    text += fmt::format("  input {}: {}{}\n", names[at], type_for(survey, program, at),
                        column.has_blanks ? " optional" : "");
  }
  return text + "}\n";
}

}  // namespace tariffc::inspect
