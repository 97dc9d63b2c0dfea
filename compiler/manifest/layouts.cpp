#include "compiler/manifest/layouts.h"

#include <algorithm>
#include <sstream>

#include "runtime/input/files/bytes.h"
#include "runtime/input/layouts/brackets.h"
#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"

namespace tariffc {
namespace {

using From = Layout::Standby::From;

std::optional<Grain> parse_grain(const std::string& text) {
  for (int64_t seconds = 1; seconds <= seconds_per_day; ++seconds) {
    if (seconds_per_day % seconds != 0) continue;
    if (text == describe({seconds}) || (seconds == seconds_per_hour && text == "1 h")) return Grain{seconds};
  }
  return std::nullopt;
}

/// What `inspect` could not tell, it leaves as `"?"`. That can also be a value in a file.
const toml::node* find_question(const toml::table& section) {
  for (const auto& [key, node] : section) {
    if (key == "skip" || key == "no_value" || key == "files") continue;
    if (node.value_or(std::string()) == "?") return &node;
    if (const toml::node* inner = node.is_table() ? find_question(*node.as_table()) : nullptr) return inner;
  }
  return nullptr;
}

class LayoutReader {
 public:
  LayoutReader(const Program& program, Settings& settings, const toml::table& section, Layout& layout)
      : program_(program),
        settings_(settings),
        section_(section),
        layout_(layout),
        table_(program.tables[layout.table]) {}

  void read() {
    read_text_settings();
    read_time_settings();
    read_span_settings();
    read_aids();
    for_each_column("columns", "Heading",
                    [&](ColumnId id, const toml::node& node) { add_headings(id, node); });
    for_each_column("units", "kWh", [&](ColumnId id, const toml::node& node) { add_unit(id, node); });
    read_standbys();
    read_filters();
    read_sections();
    check_hours();
    std::ostringstream text;
    text << toml::json_formatter(section_);
    layout_.text = text.str();
  }

 private:
  void refuse(std::string_view key, std::string message, std::string note = {}) {
    settings_.report(section_.get(key)->source(), std::move(message), std::move(note));
  }

  void read_text_settings() {
    layout_.decimal_mark =
        static_cast<DecimalMark>(settings_.choice(section_, "decimal_mark", {".", ","}) + 1);
    const std::string& encoding = layout_.encoding = settings_.text(section_, "encoding").value_or("");
    if (!encoding.empty() && (encoding.find('/') != std::string::npos || to_utf8("a,\n", encoding) != "a,\n"))
      refuse("encoding", in_quotes(encoding) + " is not a code page",
             R"(write one like "windows-1252"; UTF-8 and UTF-16 need no setting)");
    if (const toml::node* node = section_.get("files")) layout_.files = settings_.texts(*node, "`files`");
    if (const toml::node* node = section_.get("headings"))
      layout_.absent_headings = settings_.texts(*node, "`headings`");
    layout_.title_rows = settings_.get<int64_t>(section_, "title_rows", "a number").value_or(0);
    if (section_.contains("title_rows") && (layout_.title_rows < 0 || !section_.contains("headings")))
      refuse("title_rows", "`title_rows` counts the rows to pass over in a file that is given `headings`",
             "a title above a file's own headings needs no setting");
    layout_.footer = settings_.text(section_, "footer").value_or("");
    if (const toml::node* node = section_.get("no_value"))
      layout_.blanks = settings_.texts(*node, "`no_value`");
    if (std::ranges::any_of(layout_.blanks,
                            [](const std::string& it) { return parse_decimal(it).has_value(); }))
      refuse("no_value", "a figure cannot stand for no value", "test for it in a rule, or `skip` its rows");
  }

  void read_time_settings() {
    layout_.date_order =
        static_cast<DateOrder>(settings_.choice(section_, "dates", {"month/day/year", "day/month/year"}) + 1);
    layout_.stamps_end = settings_.choice(section_, "stamps", {"starting", "ending"}) == 1;
    const int passing =
        settings_.choice(section_, "repeated_hour", {"marked", "by order", "hour 25", "counted"});
    layout_.repeated_hour = static_cast<RepeatedHour>(std::max(passing, 0));
    layout_.marks_stamps = passing == 0;
    layout_.zone = settings_.zone(section_, "time_zone");
    if (layout_.stamps_end && table_.timing != Timing::regular && table_.timing != Timing::spans)
      refuse("stamps", fmt::format("the rows of `{}` have no end", table_.name));
  }

  void read_span_settings() {
    const auto grain = [&](std::string_view name) -> std::optional<Grain> {
      const auto value = settings_.text(section_, name);
      if (!value) return std::nullopt;
      const auto parsed = parse_grain(*value);
      if (!parsed)
        refuse(name, in_quotes(*value) + " is not a period", R"(write one like "15 min", "hour" or "day")");
      if (table_.timing != Timing::spans || !layout_.stamps_end)
        refuse(name, fmt::format("`{}` is only for spans that are given by their ends", name));
      return parsed;
    };
    layout_.restart = grain("restart").value_or(layout_.restart);
    layout_.split = grain("split");
    layout_.longest = grain("longest");
  }

  void read_aids() {
    const std::initializer_list<std::pair<const char*, FieldId>> aids{
        {"zone_column", aid::zone},         {"hour_ending", aid::hour},
        {"hour_beginning", aid::hour},      {"time_column", aid::hour},
        {"interval_column", aid::interval}, {"repeated_hour_column", aid::repeated},
        {"measure_column", aid::measure},   {"value_column", aid::value}};
    for (const auto& [key, id] : aids) {
      if (const toml::node* node = section_.get(key)) add_headings(id, *node);
    }
    layout_.hours_end = layout_.hours_end || section_.contains("hour_ending") ||
                        (section_.contains("time_column") && layout_.stamps_end);
    if (section_.contains("hour_ending") && section_.contains("hour_beginning"))
      refuse("hour_beginning", "set `hour_ending` or `hour_beginning`, not both");
    if (section_.contains("time_column") &&
        (section_.contains("hour_ending") || section_.contains("hour_beginning")))
      refuse("time_column", "`time_column` takes the place of `hour_ending` or `hour_beginning`");
    if (section_.contains("measure_column") != section_.contains("value_column"))
      refuse(section_.contains("value_column") ? "value_column" : "measure_column",
             "`measure_column` and `value_column` go together");
  }

  void check_hours() {
    const bool has_hours = layout_.has_hours();
    const auto refuse_layout = [&](std::string message) {
      settings_.report({section_.source().begin, section_.source().begin}, std::move(message));
    };
    const bool has_moments = table_.timing == Timing::instants && !layout_.hours_end &&
                             !layout_.headings.contains(aid::interval) && layout_.across != aid::interval;
    if (has_hours && !has_moments &&
        (table_.timing != Timing::regular || !table_.grain.fits_in({seconds_per_hour})))
      refuse_layout(fmt::format(
          "hours of the day need a table with a row every hour or less, which `{}` is not", table_.name));
    if (layout_.headings.contains(aid::hour) && layout_.across == aid::hour)
      refuse_layout("the hours are both in a column and across the columns");
    const bool has_clock = layout_.headings.contains(aid::hour) || layout_.across == aid::hour;
    if (has_hours && section_.contains("stamps") && (!has_clock || layout_.stamps_end != layout_.hours_end))
      refuse("stamps", "`stamps` does not agree with how the hours are given",
             "leave it out, or name the hours as `time_column`");
    if (has_hours) layout_.stamps_end = false;
    if (!has_hours && layout_.repeated_hour > RepeatedHour::by_order)
      refuse("repeated_hour", "this choice needs `hour_ending` or `hour_beginning`");
  }

  void add_unit(ColumnId id, const toml::node& node) {
    const Column& column = program_.columns[id];
    const std::string name = node.value_or(std::string());
    auto unit = unit_for(program_, name, column.type.unit);
    // The mean power over a row, for its energy.
    if (!unit && table_.timing == Timing::regular && table_.grain.fits_in({seconds_per_hour})) {
      unit = unit_for(program_, name + "*h", column.type.unit);
      if (unit) unit->factor = unit->factor * table_.grain.seconds / seconds_per_hour;
    }
    if (unit && column.type.kind == Kind::number) {
      layout_.units[id] = *unit;
    } else {
      settings_.report(
          node.source(), fmt::format("this is not a unit that `{}` can be in", column.name),
          column.type.unit.name.empty() ? "" : fmt::format("write one like \"{}\"", column.type.unit.name));
    }
  }

  template <class Visit>
  void for_each_column(std::string_view group, std::string_view example, Visit visit) {
    const toml::node* columns = section_.get(group);
    if (columns == nullptr) return;
    if (!columns->is_table())
      return refuse(group, fmt::format("write each column as `{}.NAME = \"{}\"`", group, example));
    std::vector<ColumnId> readable = program_.identity_of(layout_.table);
    if (layout_.stamps_end && table_.timing == Timing::spans) std::erase(readable, table_.times[0]);
    // Rules have headings in the statements that `reconcile` reads.
    for (const Role role : {Role::input, Role::rule})
      std::ranges::copy(program_.columns_of(layout_.table, role), std::back_inserter(readable));
    for (const auto& [key, node] : *columns->as_table()) {
      const ColumnId id = program_.find_column(layout_.table, key.str());
      if (std::ranges::count(readable, id) > 0) {
        visit(id, node);
      } else {
        settings_.report(key.source(),
                         fmt::format("this layout of `{}` reads no column `{}`", table_.name, key.str()),
                         suggest(key.str(), program_.names_of(readable), "columns it reads"));
      }
    }
  }

  void add_headings(FieldId id, const toml::node& node) {
    if (const toml::table* chosen = node.as_table()) {
      settings_.allow_only(*chosen, {"heading", "occurrence"});
      const int64_t occurrence = (*chosen)["occurrence"].value_exact<int64_t>().value_or(0);
      if (occurrence < 1 || !(*chosen)["heading"].is_string())
        return settings_.report(node.source(), "this names no column",
                                R"(write it like `{ heading = "Usage", occurrence = 2 }`)");
      layout_.occurrences[id] = static_cast<size_t>(occurrence);
      return add_headings(id, *chosen->get("heading"));
    }
    std::vector<std::string> names = settings_.texts(node, "a heading");
    for (std::string& name : names) {
      const size_t open = name.find('{');
      const size_t close = name.find('}', open);
      if (close == std::string::npos) continue;
      if (id < 0 ? id != aid::value : program_.columns[id].role < Role::input)
        return settings_.report(node.source(), "only figures can run across the columns");
      if (!take_across(name.substr(open + 1, close - open - 1), node)) return;
      name.replace(open, close - open + 1, pattern_slot);
    }
    if (!names.empty()) layout_.headings[id] = std::move(names);
  }

  bool take_across(const std::string& name, const toml::node& node) {
    const std::vector<ColumnId> identity = program_.identity_of(layout_.table);
    std::vector<std::string> choices = program_.names_of(identity);
    const auto found = static_cast<size_t>(std::ranges::find(choices, name) - choices.begin());
    const FieldId id = found < identity.size() ? identity[found]
                       : name == "interval"    ? aid::interval
                                               : aid::hour;
    choices.insert(choices.end(), {"hour_ending", "hour_beginning", "interval"});
    if (std::ranges::count(choices, name) == 0) {
      settings_.report(node.source(), fmt::format("`{}` cannot run across the columns", name),
                       suggest(name, choices, "choices"));
      return false;
    }
    if (layout_.across.value_or(id) != id) {
      settings_.report(node.source(), "only one thing can run across the columns");
      return false;
    }
    layout_.across = id;
    layout_.hours_end = layout_.hours_end || (id == aid::hour && name == "hour_ending");
    return true;
  }

  void read_standbys() {
    for (const auto& [group, from] :
         {std::pair{"constants", From::constant}, {"title", From::title}, {"file_name", From::file_name}}) {
      const bool is_constant = from == From::constant;
      for_each_column(
          group, is_constant ? "value" : "Words {}", [&, from = from](ColumnId id, const toml::node& node) {
            const std::string pattern = node.value_or(std::string());
            if (!node.is_string() || pattern.empty() ||
                (!is_constant && pattern.find(pattern_slot) == std::string::npos)) {
              settings_.report(node.source(), is_constant
                                                  ? "a constant is a text in quotation marks"
                                                  : "this must be a text with `{}` where the value stands");
            } else if (!layout_.standbys.emplace(id, Layout::Standby{from, pattern}).second) {
              settings_.report(node.source(), fmt::format("`{}` has a value from elsewhere already",
                                                          program_.columns[id].name));
            }
          });
    }
  }

  void read_filters() {
    for (const std::string_view group : {"only", "skip"}) {
      const toml::node* node = section_.get(group);
      if (node != nullptr && !node->is_table())
        refuse(group, fmt::format(R"(write each as `{}."Heading" = "value"`)", group));
      if (node == nullptr || !node->is_table()) continue;
      for (const auto& [heading, values] : *node->as_table())
        layout_.filters.push_back(
            {std::string(heading.str()), settings_.texts(values, "a value"), group == "only"});
    }
  }

  void read_sections() {
    layout_.records =
        static_cast<RecordTypes>(settings_.choice(section_, "records", {"C/H/D/T", "C/I/D"}) + 1);
    if (layout_.records != RecordTypes::none && section_.contains("headings"))
      refuse("headings", "a report with record types has its own headings");
    const toml::node* node = section_.get("section");
    if (node == nullptr) return;
    layout_.section_name = node->value_exact<std::string>().value_or("");
    layout_.section_number = node->value_exact<int64_t>().value_or(0);
    if (layout_.section_name.empty() && layout_.section_number < 1)
      refuse("section", "a section is a number from 1, or a name in quotation marks");
    if (!section_.contains("records"))
      refuse("section", R"(`section` needs `records = "C/H/D/T"` or `"C/I/D"`)");
  }

  const Program& program_;
  Settings& settings_;
  const toml::table& section_;
  Layout& layout_;
  const Table& table_;
};

}  // namespace

std::optional<Layout> read_layout(const Program& program, Settings& settings, const toml::key& name,
                                  const toml::table& section, const std::string& prefix) {
  settings.allow_only(section, {"table",
                                "files",
                                "columns",
                                "headings",
                                "constants",
                                "title",
                                "file_name",
                                "only",
                                "skip",
                                "decimal_mark",
                                "encoding",
                                "dates",
                                "stamps",
                                "time_zone",
                                "zone_column",
                                "repeated_hour",
                                "repeated_hour_column",
                                "hour_ending",
                                "hour_beginning",
                                "interval_column",
                                "measure_column",
                                "value_column",
                                "records",
                                "section",
                                "restart",
                                "split",
                                "longest",
                                "units",
                                "title_rows",
                                "footer",
                                "no_value",
                                "time_column"});
  if (const toml::node* open = find_question(section)) {
    settings.report(open->source(), "this question has not been answered",
                    "put your answer in the place of the `?`");
    return std::nullopt;
  }
  const auto table = settings.text(section, "table", true);
  if (!table) return std::nullopt;
  Layout layout{prefix + std::string(name.str()), program.find_table(prefix + *table)};
  if (layout.table == none) {
    settings.report(section.get("table")->source(), fmt::format("there is no table `{}`", *table),
                    suggest(*table, program.table_names(), "tables"));
    return std::nullopt;
  }
  // An amendment may have had the table come from another, in which case no file is read for it.
  const Table& read = program.tables[layout.table];
  const auto contributor_of = [&](Span span) { return program.sources[span.file].contributor; };
  if (read.source != none && contributor_of(read.span) < contributor_of(settings.span_of(name.source())))
    return std::nullopt;
  LayoutReader(program, settings, section, layout).read();
  return layout;
}

}  // namespace tariffc
