#include "runtime/input/layouts/binding.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "runtime/input/cells/stamps.h"
#include "runtime/input/layouts/headings.h"
#include "runtime/messages/wording.h"
#include "runtime/tables/context.h"

namespace tariffc {
namespace {

using From = Layout::Standby::From;

bool is_pattern(const std::string& name) { return name.find(pattern_slot) != std::string::npos; }

std::vector<std::string> decoded_names(const Candidate& candidate, const Layout& layout) {
  std::vector<std::string> names = candidate.headings.names;
  for (std::string& name : names) name = decoded(name, layout);
  return names;
}

class Binder {
 public:
  Binder(const Program& program, const Input& input, const Layout& layout, const Candidate& candidate)
      : program_(program),
        input_(input),
        table_(program.tables[input.table]),
        layout_(layout),
        candidate_(candidate),
        names_(decoded_names(candidate, layout)),
        index_(program, names_, candidate.units) {
    wanted_ = table_.keys;
    const bool ends_alone = layout.stamps_end && table_.timing == Timing::spans;
    wanted_.insert(wanted_.end(), table_.times.begin() + (ends_alone ? 1 : 0), table_.times.end());
    std::ranges::copy(program.columns_of(input.table, Role::input), std::back_inserter(wanted_));
    for (const auto& [id, names] : layout.headings) {
      if (id < 0) wanted_.push_back(id);
    }
    if (layout.across && *layout.across < 0) wanted_.push_back(*layout.across);
    locate();
  }

  Fit fit() const {
    Fit fit{true};
    for (const FieldId id : wanted_) {
      const auto field = fields_.find(id);
      if (field == fields_.end()) fit.tells_rows_apart = fit.tells_rows_apart && is_input(id);
      if (field != fields_.end() && !field->second.positions.empty()) {
        ++fit.columns;
        fit.renamed += id < 0 || index_.find({program_.columns[id].name}) != field->second.positions ? 1 : 0;
        fit.inputs += is_input(id) || id == aid::value ? 1 : 0;
      }
    }
    for (const Layout::Filter& filter : layout_.filters)
      fit.tells_rows_apart = fit.tells_rows_apart && !index_.find({filter.heading}).empty();
    return fit;
  }

  Binding finish(const Needs& needs) {
    Binding binding{0, input_.shown(), candidate_.headings, layout_, fields_};
    for (const FieldId id : wanted_) {
      if (is_input(id) && !needs.needs(id)) continue;
      if (const auto field = fields_.find(id); field != fields_.end()) {
        const size_t earlier_errors = errors_.size();
        check_found(id, field->second, binding);
        if (is_input(id) && !needs.result_needs(id) && errors_.size() > earlier_errors) {
          errors_.resize(earlier_errors);  // The check that reads it will say that it could not be applied.
          binding.fields.erase(id);
        }
      } else if (id < 0 || !is_input(id) || (needs.always_needs(id) && !can_be_absent(id))) {
        if (id != layout_.across) errors_.push_back(missing(id));
      }
    }
    for (const auto& [id, field] : binding.fields) {
      const bool is_read = !is_input(id) || needs.needs(id);
      for (const size_t position : is_read ? field.positions : std::vector<size_t>{}) {
        if (position != Field::absent)
          binding.headings.cells_read = std::max(binding.headings.cells_read, position + 1);
      }
    }
    std::vector<ColumnId> absent;
    for (const FieldId id : wanted_) {
      if (!is_input(id) || !can_be_absent(id) || fields_.contains(id)) continue;
      if (!note_near_miss(id, binding) && needs.result_needs(id)) absent.push_back(id);
    }
    note_unread_headings(absent, binding);
    for (const Layout::Filter& filter : layout_.filters) {
      const std::vector<size_t> found = index_.find({filter.heading});
      if (found.empty()) errors_.push_back(missing({filter.heading}));
      if (found.size() > 1) errors_.push_back(twice(filter.heading, found));
      for (size_t i = 0; i < filter.values.size() && !filter.keeps && found == std::vector<size_t>{0}; ++i)
        binding.headings.footers.push_back(lower_case(filter.values[i]));
      binding.headings.cells_read = std::max(binding.headings.cells_read,
                                             binding.filters.emplace_back(found.empty() ? 0 : found[0]) + 1);
    }
    if (layout_.across && labels_.empty() && errors_.empty()) errors_.push_back(missing(patterns_));
    if (labels_.size() > Origin::most_parts)
      errors_.push_back(error(Code::limit, "a row can be spread over 4,096 columns").in(here()));
    const auto last =
        std::ranges::find(errors_.rbegin(), errors_.rend(), Code::missing_column, &Diagnostic::code);
    if (last != errors_.rend() && !input_.is_plain_csv && !input_.next_block)
      last->notes.emplace_back(layout_advice);
    if (!errors_.empty()) throw Refusal(std::move(errors_));
    binding.spreads = std::max<size_t>(labels_.size(), 1);
    binding.reshapes =
        layout_.across || !layout_.filters.empty() || fields_.contains(aid::measure) ||
        std::ranges::any_of(fields_, [](const auto& field) { return !field.second.texts.empty(); });
    return binding;
  }

 private:
  bool is_input(FieldId id) const { return id >= 0 && program_.columns[id].role == Role::input; }
  bool can_be_absent(ColumnId id) const {
    return program_.columns[id].fallback || program_.columns[id].type.optional;
  }
  DataPlace here(size_t column = 0) const { return {input_.shown(), candidate_.headings.line, column}; }

  std::vector<std::string> names_of(FieldId id) const {
    const auto found = layout_.headings.find(id);
    if (found != layout_.headings.end()) return found->second;
    return id < 0 ? std::vector<std::string>{} : std::vector{program_.columns[id].name};
  }

  std::vector<size_t> chosen(FieldId id, const std::vector<size_t>& found) const {
    if (!layout_.occurrences.contains(id)) return found;
    const size_t occurrence = layout_.occurrences.at(id);
    return occurrence > found.size() ? std::vector<size_t>{} : std::vector{found[occurrence - 1]};
  }

  void locate() {
    for (const Layout::Filter& filter : layout_.filters) {
      for (const size_t position : index_.find({filter.heading})) taken_.insert(position);
    }
    std::vector<FieldId> spread;
    for (const FieldId id : wanted_) {
      if (id == layout_.across) continue;
      const std::vector<std::string> names = names_of(id);
      if (std::ranges::any_of(names, is_pattern)) {
        spread.push_back(id);
      } else if (const std::vector<size_t> found = chosen(id, index_.find(names)); !found.empty()) {
        fields_[id].positions = found;
        taken_.insert(found.begin(), found.end());
      } else if (const auto standby = layout_.standbys.find(id); standby != layout_.standbys.end()) {
        if (std::vector<std::string> texts = values_of(id, standby->second); !texts.empty())
          fields_[id].texts = std::move(texts);
      } else if (is_input(id) && layout_.headings.contains(aid::measure)) {
        for (const std::string& name : names) fields_[id].measures.push_back(normalize_heading(name));
      }
    }
    for (const FieldId id : spread) locate_spread(id);
    if (labels_.empty()) return;
    for (auto& [id, field] : fields_) {
      if (field.is_spread) field.positions.resize(labels_.size(), Field::absent);
    }
    fields_[*layout_.across] = {.texts = labels_, .is_spread = true};
  }

  void locate_spread(FieldId id) {
    const FieldId across = *layout_.across;
    const bool is_counted = across < 0 || program_.columns[across].type.kind != Kind::text;
    for (const std::string& pattern : names_of(id)) {
      patterns_.push_back(pattern);
      for (size_t position = 0; position < names_.size() && is_pattern(pattern); ++position) {
        auto label = fill_of(pattern, index_.entries[position].bare);
        if (!label) label = fill_of(pattern, names_[position]);
        if (taken_.contains(position) || !label || label->empty() ||
            (is_counted && ((*label)[0] < '0' || (*label)[0] > '9')))
          continue;
        const auto [entry, is_new] = label_numbers_.emplace(*label, labels_.size());
        if (is_new) labels_.emplace_back(*label);
        Field& field = fields_[id];
        field.is_spread = true;
        field.positions.resize(std::max(field.positions.size(), entry->second + 1), Field::absent);
        if (const size_t earlier = std::exchange(field.positions[entry->second], position);
            earlier != Field::absent)
          errors_.push_back(twice(pattern, {earlier, position}));
        taken_.insert(position);
      }
    }
  }

  /// The different values that a standby finds. A date may be followed by other words.
  std::vector<std::string> values_of(ColumnId id, const Layout::Standby& standby) const {
    if (standby.from == From::constant) return {standby.pattern};
    const Kind kind = program_.columns[id].type.kind;
    std::vector<std::string> values;
    for (const std::string& text :
         standby.from == From::title ? candidate_.titles : std::vector{input_.file_name()}) {
      auto value = fill_of(standby.pattern, text);
      if (value && (kind == Kind::date || kind == Kind::timestamp)) {
        value = value->substr(0, value->find(' ', 64));
        while (!value->empty() && !parse_stamp(*value, layout_.date_order))
          value = value->substr(0, value->find(' ') == std::string_view::npos ? 0 : value->rfind(' '));
      }
      if (value && !value->empty() && std::ranges::count(values, *value) == 0) values.emplace_back(*value);
      if (values.size() > 1) break;
    }
    return values;
  }

  void check_found(FieldId id, const Field& field, Binding& binding) {
    const std::string name =
        id < 0 ? (id == layout_.across ? "" : names_of(id)[0]) : program_.columns[id].name;
    if (!field.is_spread && field.positions.size() > 1) errors_.push_back(twice(name, field.positions));
    if (!field.is_spread && field.texts.size() > 1) {
      errors_.push_back(
          error(Code::bad_file, fmt::format("the title has both {} and {} for `{}`",
                                            in_quotes(field.texts[0]), in_quotes(field.texts[1]), name))
              .in({input_.shown()})
              .note(fmt::format("give `title.{}` in layout `{}` the words that stand before the right one",
                                name, layout_.name)));
    }
    if (!field.positions.empty() && field.positions[0] != Field::absent)
      take_zone(binding, id, field.positions[0]);
    if (!is_input(id) || program_.columns[id].type.kind != Kind::number) return;
    if (layout_.units.contains(id)) return void(binding.units[id] = layout_.units.at(id));
    const auto value = fields_.find(aid::value);
    for (const size_t position :
         field.measures.empty() || value == fields_.end() ? field.positions : value->second.positions) {
      if (position != Field::absent) take_unit(binding, id, position);
    }
  }

  /// A zone in the heading of hours, or of figures that run across them, is that of the table's time.
  void take_zone(Binding& binding, FieldId id, size_t position) const {
    const std::string& name = index_.entries[position].zone;
    const bool is_of_hours =
        id == aid::hour || id == aid::interval || (layout_.has_hours() && fields_.at(id).is_spread);
    if (name.empty() || (id < 0 && !is_of_hours)) return;
    const ColumnId column = is_of_hours ? table_.times[0] : id;
    const Kind kind = program_.columns[column].type.kind;
    if (kind != Kind::timestamp &&
        (kind != Kind::date || program_.columns[column].role == Role::input || name != "UTC" || layout_.zone))
      return;
    Layout& own = binding.clocks[column] = layout_;
    std::tie(own.zone, own.zone_doubt) = zone_named(name, program_.zone, layout_.zone);
    // A layout that lists such a heading has always read it on the pack's clocks, which may well be right.
    const auto names_zone = [&](const std::string& it) { return it.find(name) != std::string::npos; };
    if (own.zone_doubt.empty() || layout_.zone || std::ranges::none_of(names_of(id), names_zone) ||
        !program_.zone.offset_named(name, recently))
      return;
    binding.notices.push_back(
        warning(Code::bad_time, fmt::format("`{}` {}", program_.columns[column].name, own.zone_doubt))
            .in(here(position + 1))
            .note("it is read by those clocks")
            .note(zone_advice(program_.zone)));
    own.zone_doubt.clear();
  }

  void take_unit(Binding& binding, ColumnId id, size_t position) {
    const Column& column = program_.columns[id];
    const Brackets& said = index_.entries[position];
    const auto states_unit = [](const std::string& name) {
      return name.find_first_of(")]%") != std::string::npos;
    };
    const bool is_listed =
        std::ranges::any_of(names_of(fields_[id].measures.empty() ? id : aid::value), states_unit);
    const bool is_hourly = table_.timing == Timing::regular && table_.grain.seconds == seconds_per_hour;
    if (const auto taken = said.fit(program_, column.type.unit, is_listed, is_hourly)) {
      if (binding.units.emplace(id, *taken).first->second.factor == taken->factor) return;
      errors_.push_back(
          error(Code::unit_mismatch, fmt::format("the headings for `{}` are in different units", column.name))
              .in(here(position + 1)));
      return;
    }
    const std::string& own = column.type.unit.name;
    errors_.push_back(
        error(Code::unit_mismatch,
              said.obscure.empty()
                  ? fmt::format("the heading {} is in {}, but `{}` is {}", in_quotes(names_[position]),
                                said.unit->name, column.name, own.empty() ? "a plain number" : "in " + own)
                  : fmt::format("{} in the heading {} seems to be a unit or a scale, but is not understood",
                                in_quotes(said.obscure), in_quotes(names_[position])))
            .in(here(position + 1))
            .note(fmt::format(
                "say what the figures are in with `units.{}` in a layout: \"{}\" takes them as they are{}",
                column.name, own.empty() ? "number" : own,
                said.unit && table_.timing == Timing::regular && table_.grain.fits_in({seconds_per_hour}) &&
                        unit_for(program_, said.unit->name + "*h", column.type.unit)
                    ? fmt::format(", and \"{}\" as the mean over each row", said.unit->name)
                    : "")));
  }

  bool note_near_miss(ColumnId id, Binding& binding) const {
    const size_t known = binding.near_misses.size();
    const std::string name = normalize_heading(names_of(id)[0]);
    for (size_t position = 0; position < names_.size(); ++position) {
      const std::string& spare = index_.entries[position].normalized[1];
      const bool has_other_unit =
          normalize_heading(names_[position].substr(0, names_[position].find_first_of("(["))) == name;
      const bool is_close =
          std::abs(std::ssize(spare) - std::ssize(name)) <= 3 && name.size() >= 4 && closest(name, {spare});
      if (taken_.contains(position) || (!has_other_unit && !is_close)) continue;
      binding.near_misses.push_back(
          warning(Code::missing_column, fmt::format("the file has no column `{}`, but has one headed {}",
                                                    program_.columns[id].name, in_quotes(names_[position])))
              .in(here(position + 1))
              .note("if that is the one meant, rename it, or list the heading in a layout"));
    }
    return binding.near_misses.size() > known;
  }

  /// Any heading that was not read may be an `absent` input under another name.
  void note_unread_headings(const std::vector<ColumnId>& absent, Binding& binding) const {
    constexpr size_t most_shown = 8;
    std::set<size_t> known = taken_;
    for (const size_t position : index_.find(program_.names_of(table_.columns))) known.insert(position);
    std::vector<std::string> unread;
    for (size_t position = 0; position < names_.size(); ++position) {
      if (!known.contains(position) && !normalize_heading(names_[position]).empty())
        unread.push_back(in_quotes(names_[position]));
    }
    if (absent.empty() || unread.empty()) return;
    std::vector<std::string> fallbacks;
    for (const ColumnId id : absent) {
      const Column& column = program_.columns[id];
      fallbacks.push_back(
          fmt::format("`{}` is {}", column.name, column.fallback ? default_of(program_, column) : "missing"));
    }
    binding.notices.push_back(
        warning(Code::missing_column, fmt::format("the file has no column {}, and its {} {} not read",
                                                  list_names(program_.names_of(absent), "or"),
                                                  (unread.size() == 1 ? "column " : "columns ") +
                                                      list_words(unread, "and", most_shown),
                                                  unread.size() == 1 ? "is" : "are"))
            .in(here())
            .note("in every row, " + list_words(fallbacks))
            .note("if it is there under another heading, rename that or list it in a layout; if "
                  "not, add the column"));
  }

  Diagnostic twice(const std::string& name, const std::vector<size_t>& found) const {
    return error(Code::bad_file,
                 fmt::format("columns {} and {} could both be `{}`", found[0] + 1, found[1] + 1, name))
        .in(here())
        .note(fmt::format("they are headed {} and {}", in_quotes(names_[found[0]]),
                          in_quotes(names_[found[1]])))
        .note(fmt::format("in a layout, `{{ heading = {}, occurrence = 2 }}` names the second",
                          in_quotes(names_[found[1]])));
  }

  Diagnostic missing(FieldId id) const {
    if (id < 0) return missing(names_of(id));
    const auto standby = layout_.standbys.find(id);
    return missing(names_of(id))
        .at(program_.columns[id].span)
        .note(standby == layout_.standbys.end()
                  ? ""
                  : fmt::format("nor does its {} fit {}",
                                standby->second.from == From::title ? "title" : "name",
                                in_quotes(standby->second.pattern)));
  }

  Diagnostic missing(const std::vector<std::string>& names) const {
    std::vector<std::string> spare = names_;
    for (const size_t position : taken_) spare[position].clear();
    const auto guess = names.empty() ? std::nullopt : closest(names[0], spare);
    return error(Code::missing_column, fmt::format("the file has no column {}, which table `{}` needs",
                                                   list_names(names, "or"), table_.name))
        .in(here())
        .note(guess ? fmt::format("is it the column headed {}? Rename that, or list the heading in a layout",
                                  in_quotes(*guess))
                    : "its headings are " + list_names(names_))
        .note(layout_.name.empty() ? "" : fmt::format("the file was read in layout `{}`", layout_.name))
        .note(input_.may_be_unrelated ? "to read one sheet only, write `FILE:SHEET`" : "");
  }

  const Program& program_;
  const Input& input_;
  const Table& table_;
  const Layout& layout_;
  const Candidate& candidate_;
  std::vector<std::string> names_;
  HeadingIndex index_;
  std::vector<FieldId> wanted_;
  std::map<FieldId, Field> fields_;
  std::set<size_t> taken_;
  std::vector<std::string> patterns_;
  std::vector<std::string> labels_;  ///< What the headings that fit a pattern have in its slot.
  std::map<std::string, size_t> label_numbers_;
  Diagnostics errors_;
};

}  // namespace

std::optional<size_t> Binding::position_of(FieldId id) const {
  const auto field = fields.find(id);
  if (field == fields.end()) return std::nullopt;
  return reshapes ? static_cast<size_t>(std::distance(fields.begin(), field)) : field->second.positions[0];
}

Fit fit_of(const Program& program, const Input& input, const Layout& layout, const Candidate& candidate) {
  return Binder(program, input, layout, candidate).fit();
}

Binding bind_fields(const Program& program, const Needs& needs, const Input& input, const Layout& layout,
                    const Candidate& candidate) {
  return Binder(program, input, layout, candidate).finish(needs);
}

}  // namespace tariffc
