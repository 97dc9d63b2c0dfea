#include "compiler/manifest.h"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>

#include "compiler/syntax/tokens.h"
#include "runtime/input/bytes.h"
#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

/// toml++ keeps keys sorted; this is the order in which they were written.
std::vector<std::pair<const toml::key*, const toml::node*>> in_written_order(const toml::table& table) {
  std::vector<std::pair<const toml::key*, const toml::node*>> entries;
  for (const auto& [key, node] : table) entries.emplace_back(&key, &node);
  std::ranges::sort(entries, [](const auto& a, const auto& b) {
    return a.first->source().begin < b.first->source().begin;
  });
  return entries;
}

std::optional<Grain> parse_grain(const std::string& text) {
  for (int64_t seconds = 1; seconds <= seconds_per_day; ++seconds) {
    if (seconds_per_day % seconds != 0) continue;
    if (text == describe({seconds}) || (seconds == seconds_per_hour && text == "1 h")) return Grain{seconds};
  }
  return std::nullopt;
}

}  // namespace

class Manifest::Reader {
 public:
  Reader(Program& program, int32_t file, Diagnostics& diagnostics)
      : program_(program), file_(file), diagnostics_(diagnostics) {
    try {
      root_ = toml::parse(program.sources[file].text);
    } catch (const toml::parse_error& problem) {
      report(problem.source(), "this is not valid TOML", std::string(problem.description()));
      return;
    }
    is_readable = true;
    allow_only(root_, {"name", "title", "time_zone", "revisions", "layouts"});
    program.name = text(root_, "name", true).value_or("");
    program.title = text(root_, "title").value_or("");
    if (const auto name = text(root_, "time_zone", true)) {
      auto zone = Zone::load(*name);
      if (zone) program.zone = std::move(*zone);
      if (!zone)
        report(root_["time_zone"].node()->source(), "there is no time zone " + in_quotes(*name),
               "give an IANA name, such as \"America/New_York\"");
    }
    for_each_section("revisions",
                     [&](const toml::key& key, const toml::table& section) { add_revision(key, section); });
  }

  void add_layouts() {
    for_each_section("layouts",
                     [&](const toml::key& key, const toml::table& section) { add_layout(key, section); });
  }

  bool is_readable = false;

 private:
  uint32_t offset_of(toml::source_position position) const {
    const std::string& source = program_.sources[file_].text;
    size_t at = 0;
    for (size_t line = 1; line < position.line && at < source.size(); ++line)
      at = std::min(source.find('\n', at), source.size() - 1) + 1;
    for (size_t column = 1; column < position.column && at < source.size(); ++column)
      at += character_length(std::string_view(source).substr(at));
    return static_cast<uint32_t>(at);
  }

  Span span_of(const toml::source_region& region) const {
    return {file_, offset_of(region.begin), offset_of(region.end)};
  }

  void report(const toml::source_region& region, std::string message, std::string note = {}) {
    diagnostics_.push_back(
        error(Code::bad_manifest, std::move(message)).at(span_of(region)).note(std::move(note)));
  }

  void allow_only(const toml::table& table, const std::vector<std::string>& keys) {
    for (const auto& [key, node] : table) {
      if (std::ranges::count(keys, key.str()) > 0) continue;
      report(key.source(), fmt::format("there is no setting `{}`", key.str()),
             suggest(key.str(), keys, "settings here"));
    }
  }

  template <class Visit>
  void for_each_section(std::string_view group, Visit visit) {
    const toml::node* node = root_.get(group);
    if (node == nullptr) return;
    const std::string form = fmt::format("write each as a section, `[{}.NAME]`", group);
    if (!node->is_table())
      return report(node->source(), fmt::format("`{}` is not a set of sections", group), form);
    for (const auto& [key, section] : in_written_order(*node->as_table())) {
      if (section->is_table()) visit(*key, *section->as_table());
      if (!section->is_table()) report(key->source(), fmt::format("`{}` is not a section", key->str()), form);
    }
  }

  template <class T>
  std::optional<T> setting(const toml::table& table, std::string_view key, std::string_view form,
                           bool required = false) {
    const toml::node* node = table.get(key);
    if (node == nullptr) {
      if (required)
        report({table.source().begin, table.source().begin}, fmt::format("`{}` must be set", key));
      return std::nullopt;
    }
    if (!node->is<T>()) report(node->source(), fmt::format("`{}` must be {}", key, form));
    return node->value_exact<T>();
  }

  std::optional<std::string> text(const toml::table& table, std::string_view key, bool required = false) {
    return setting<std::string>(table, key, "a text in quotation marks", required);
  }

  std::optional<Date> date(const toml::table& table, std::string_view key) {
    const auto value = setting<toml::date>(table, key, "a date without quotation marks, such as 2013-07-01");
    return value ? make_date(value->year, value->month, value->day) : std::nullopt;
  }

  /// The index of the setting's value among `choices`, or `none`.
  int choice(const toml::table& table, std::string_view key, const std::vector<std::string>& choices) {
    const auto value = text(table, key);
    if (!value) return none;
    const auto found = std::ranges::find(choices, *value);
    if (found != choices.end()) return static_cast<int>(found - choices.begin());
    report(table.get(key)->source(), fmt::format("`{}` cannot be {}", key, in_quotes(*value)),
           suggest(*value, choices, "choices"));
    return none;
  }

  void add_revision(const toml::key& key, const toml::table& section) {
    allow_only(section, {"effective", "issued", "proposed", "review_by", "assumed", "title", "builds_on"});
    const std::string name(key.str());
    const auto base = text(section, "builds_on");
    const int32_t base_id = base ? program_.find_revision(*base) : none;
    const Revision& revision = program_.revisions.emplace_back(
        Revision{name, span_of(key.source()), text(section, "title").value_or(""), date(section, "effective"),
                 date(section, "issued"), date(section, "review_by"), text(section, "assumed").value_or(""),
                 setting<bool>(section, "proposed", "true or false").value_or(false), base_id});
    if (base && (base_id == none || !revision.proposed || !program_.revisions[base_id].proposed)) {
      report(section.get("builds_on")->source(),
             "`builds_on` is for a proposal, and names a proposal above it");
    }
    const auto fits = [](unsigned char byte) { return std::isalnum(byte) != 0 || byte == '_'; };
    if (!syntax::is_word(name) || syntax::is_reserved(name) || !std::ranges::all_of(name, fits)) {
      report(key.source(), fmt::format("rule files cannot name a revision `{}`", name),
             "use letters, digits and `_`, starting with a letter");
    }
    if (!revision.proposed && !section.contains("effective")) {
      report(key.source(), fmt::format("revision `{}` has no date", name),
             "set `effective`, or `proposed = true`");
    }
  }

  void add_layout(const toml::key& key, const toml::table& section) {
    allow_only(section, {"table", "columns", "dates", "stamps", "zone_column", "repeated_hour", "restart",
                         "split", "longest", "decimal_mark", "encoding"});
    const auto table_name = text(section, "table", true);
    if (!table_name) return;
    Layout layout{std::string(key.str()), program_.find_table(*table_name)};
    if (layout.table == none) {
      return report(section.get("table")->source(), fmt::format("there is no table `{}`", *table_name),
                    suggest(*table_name, program_.table_names(), "tables"));
    }
    const Timing timing = program_.tables[layout.table].timing;
    layout.date_order =
        static_cast<DateOrder>(choice(section, "dates", {"month/day/year", "day/month/year"}) + 1);
    layout.stamps_end = choice(section, "stamps", {"starting", "ending"}) == 1;
    layout.repeated_hour_by_order = choice(section, "repeated_hour", {"by order"}) == 0;
    layout.decimal_mark = static_cast<DecimalMark>(choice(section, "decimal_mark", {".", ","}) + 1);
    layout.encoding = text(section, "encoding").value_or("");
    if (!layout.encoding.empty() &&
        (layout.encoding.find('/') != std::string::npos || to_utf8("a,\n", layout.encoding) != "a,\n")) {
      report(section.get("encoding")->source(), in_quotes(layout.encoding) + " is not a code page",
             R"(write one like "windows-1252"; UTF-8 and UTF-16 need no setting)");
    }
    layout.zone_heading = text(section, "zone_column").value_or("");
    if (layout.stamps_end && timing != Timing::regular && timing != Timing::spans) {
      report(section.get("stamps")->source(), fmt::format("the rows of `{}` have no end", *table_name));
    }
    const auto grain = [&](std::string_view name) -> std::optional<Grain> {
      const auto value = text(section, name);
      if (!value) return std::nullopt;
      const auto parsed = parse_grain(*value);
      if (!parsed)
        report(section.get(name)->source(), in_quotes(*value) + " is not a period",
               R"(write one like "15 min", "hour" or "day")");
      if (timing != Timing::spans || !layout.stamps_end) {
        report(section.get(name)->source(),
               fmt::format("`{}` is only for spans that are given by their ends", name));
      }
      return parsed;
    };
    layout.restart = grain("restart").value_or(layout.restart);
    layout.split = grain("split");
    layout.longest = grain("longest");
    if (const toml::node* columns = section.get("columns")) add_headings(layout, *columns);
    program_.layouts.push_back(std::move(layout));
  }

  void add_headings(Layout& layout, const toml::node& columns) {
    if (!columns.is_table())
      return report(columns.source(), "write each column as `columns.NAME = \"Heading\"`");
    const Table& table = program_.tables[layout.table];
    std::vector<ColumnId> readable = program_.identity_of(layout.table);
    if (layout.stamps_end && table.timing == Timing::spans) std::erase(readable, table.times[0]);
    // Rules have headings in the statements that `reconcile` reads.
    for (const Role role : {Role::input, Role::rule})
      std::ranges::copy(program_.columns_of(layout.table, role), std::back_inserter(readable));
    for (const auto& [key, node] : *columns.as_table()) {
      const ColumnId id = program_.find_column(layout.table, key.str());
      if (std::ranges::count(readable, id) == 0) {
        report(key.source(), fmt::format("this layout of `{}` reads no column `{}`", table.name, key.str()),
               suggest(key.str(), program_.names_of(readable), "columns it reads"));
      } else if (node.is_string()) {
        layout.headings[id] = {node.value_or(std::string())};
      } else if (node.is_array() && node.is_homogeneous(toml::node_type::string)) {
        for (const toml::node& each : *node.as_array())
          layout.headings[id].push_back(each.value_or(std::string()));
      } else {
        report(node.source(), "a heading is a text in quotation marks, or a list of them");
      }
    }
  }

  Program& program_;
  int32_t file_;
  Diagnostics& diagnostics_;
  toml::table root_;
};

Manifest::Manifest(Program& program, int32_t file, Diagnostics& diagnostics)
    : reader_(std::make_unique<Reader>(program, file, diagnostics)) {}
Manifest::~Manifest() = default;
bool Manifest::is_readable() const { return reader_->is_readable; }
void Manifest::add_layouts() const { reader_->add_layouts(); }

}  // namespace tariffc
