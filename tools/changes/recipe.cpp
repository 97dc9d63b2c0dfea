#include "tools/changes/recipe.h"

#include <algorithm>

#include "runtime/numbers/decimal.h"
#include "runtime/time/stamp.h"

namespace tariffc::audit {
namespace {

constexpr int64_t most_rows = 1500;

std::string show_time(const Zone& zone, const Column& column, Instant instant) {
  return column.type.kind == Kind::date ? format_date(zone.date_at(instant)) : format_instant(instant, zone);
}

const std::vector<std::string>& members_of(const Program& program, const Column& column) {
  return program.enumerations[column.type.enumeration].members;
}

}  // namespace

Recipes::Recipes(const Clues& clues, Date date)
    : clues_(clues), zone_(clues.tables[0].program->zone), date_(date) {
  const auto has_moments = [](const NeededTable& it) { return it.declared().timing == Timing::instants; };
  if (std::ranges::none_of(clues.tables, has_moments)) return;
  for (const Rational& number : clues.numbers.all) {
    const int64_t seconds = to_int64(number * seconds_per_hour).value_or(0);
    if (seconds > 0 && seconds_per_hour % seconds == 0) steps_.push_back(seconds);
  }
}

Recipe Recipes::plainest() const {
  Recipe recipe{date_ * seconds_per_day, clues_.grains[0]};
  for (const NeededInput& input : clues_.inputs) {
    const Column& column = input.declared();
    std::vector<Recipe::Cell>& cells = recipe.inputs.emplace_back(1);
    if (column.type.kind == Kind::number) cells[0].text = std::to_string(1 + (recipe.inputs.size() % 9));
    if (column.type.kind == Kind::boolean) cells[0].text = "false";
    if (column.type.kind == Kind::date || column.type.kind == Kind::timestamp) cells[0].offset = 0;
    if (column.type.enumeration != none) cells[0].text = members_of(*input.program, column)[0];
    if (column.type.kind == Kind::text && column.type.enumeration == none) cells.clear();
  }
  return recipe;
}

Recipe Recipes::with_hints(Recipe recipe, const Hints& hints) const {
  for (size_t i = 0; i < clues_.inputs.size(); ++i) {
    const auto hint = hints.find(clues_.inputs[i].program->full_name(clues_.inputs[i].id));
    if (hint != hints.end()) recipe.inputs[i] = {{hint->second}};
  }
  for (const NeededTable& table : clues_.tables) {
    for (const ColumnId key : table.declared().keys) {
      const auto hint = hints.find(table.program->full_name(key));
      if (hint != hints.end()) recipe.keys[table.program->columns[key].name] = {hint->second};
    }
  }
  return recipe;
}

template <class T>
std::optional<T> Recipes::suspect(const Suspects<T>& suspects) {
  if (!suspects.changed.empty() && (suspects.all.empty() || chance(60))) return pick(suspects.changed);
  return suspects.all.empty() ? std::nullopt : std::optional(pick(suspects.all));
}

/// Near a number of the formulas, if one is in the range. That may be a length of time, in hours.
int64_t Recipes::whole_between(int64_t low, int64_t high) {
  for (int tries = 0; tries < 3; ++tries) {
    const auto factor = pick<Rational>({1, 1, 1, {1, 24}});
    const Rational number = suspect(clues_.numbers).value_or(low - 2) * factor;
    const auto whole = to_int64(round_to(number, 1, Rounding::floor));
    if (whole && *whole >= low && *whole <= high && chance(80))
      return std::clamp<int64_t>(*whole + pick<int64_t>({0, 0, 1, -1}), low, high);
  }
  return low + static_cast<int64_t>(below(static_cast<size_t>(high - low + 1)));
}

std::string Recipes::draw_number(const Unit& unit) {
  if (const auto number = chance(35) ? suspect(clues_.numbers) : std::nullopt) {
    const Rational figure = *number / unit.factor;
    const Rational step = power_of_ten(-decimal_places(figure).value_or(3));
    const int sign = pick<int>({1, 1, 1, 1, -1});
    return format_decimal((figure + pick<Rational>({0, 0, 1, -1, step, -step, step / 2})) * sign);
  }
  return chance(60) ? std::to_string(1 + below(chance(70) ? 10 : 100))
                    : pick<std::string>({"0", "0", "1", "-1", "-7", "0.5", "0.25", "1.005", "2.125", "100",
                                         "1000", "25000"});
}

Recipe::Cell Recipes::draw_cell(const NeededInput& input) {
  const Column& column = input.declared();
  if (column.type.optional && chance(20)) return {};
  if (column.type.enumeration != none) return {pick(members_of(*input.program, column))};
  if (column.type.kind == Kind::number) return {draw_number(column.type.unit)};
  if (column.type.kind == Kind::boolean) return {chance(50) ? "true" : "false"};
  if (column.type.kind == Kind::text) return {chance(30) ? "B" : suspect(clues_.texts).value_or("B")};
  if (const auto time = chance(40) ? suspect(clues_.times) : std::nullopt) {
    return {show_time(zone_, column,
                      zone_.readings(*time + (pick<int64_t>({0, 1, -1}) * seconds_per_day)).first)};
  }
  const auto unit = column.type.kind == Kind::date
                        ? seconds_per_day
                        : pick<int64_t>({1, 60, seconds_per_hour, seconds_per_day});
  const auto seconds = to_int64(suspect(clues_.numbers).value_or(0) * seconds_per_hour);
  const int64_t distance = seconds && std::abs(*seconds) < 1000 * seconds_per_day && chance(50)
                               ? *seconds + (pick<int64_t>({0, 1, -1}) * unit)
                               : whole_between(0, 60) * unit;
  return {{}, chance(50) ? distance : -distance};
}

void Recipes::vary_input(Recipe& recipe, size_t input) {
  const Type& type = clues_.inputs[input].declared().type;
  std::vector<Recipe::Cell>& cells = recipe.inputs[input];
  const bool follows_keys = type.kind == Kind::text && type.enumeration == none && chance(60);
  cells.resize(follows_keys ? 0 : pick<size_t>({1, 1, 1, 1, 2, 3, 7}));
  for (Recipe::Cell& cell : cells) cell = draw_cell(clues_.inputs[input]);
}

void Recipes::vary_anchor(Recipe& recipe) {
  Date date = date_of(recipe.anchor);
  int64_t time = floor_modulo(recipe.anchor, seconds_per_day);
  const auto [year, month, day] = civil_of(date);
  const auto landmark = chance(50) ? suspect(clues_.times) : std::nullopt;
  switch (landmark ? 0 : 1 + below(9)) {
    case 0:
      recipe.anchor =
          *landmark + pick<int64_t>({0, 0, 0, -1, seconds_per_day, -seconds_per_day, 12 * seconds_per_hour});
      recipe.anchor = std::clamp(recipe.anchor, dawn_of_time / 2, end_of_time / 2);
      return;
    case 1: date = make_date(year, whole_between(1, 12), day).value_or(date); break;
    case 2: date = make_date(year, month, whole_between(1, 31)).value_or(date); break;
    case 3:
      date =
          make_date(chance(50) ? civil_of(date_).year : whole_between(1990, 2060), month, day).value_or(date);
      break;
    case 4: date = date_ + static_cast<Date>(below(chance(50) ? 7 : 366)); break;
    case 5: {
      const Instant change =
          zone_.stretch_at(zone_.midnight(date_ + static_cast<Date>(below(366)))).period.end;
      if (change != end_of_time) date = zone_.date_at(change);
      break;
    }
    case 6: time = (time / seconds_per_hour * seconds_per_hour) + (whole_between(0, 59) * 60); break;
    case 7: {
      const auto seconds = to_int64(suspect(clues_.numbers).value_or(0) * seconds_per_hour).value_or(0);
      time = floor_modulo(seconds - pick<int64_t>({0, 1}), seconds_per_day);
      break;
    }
    default: time = whole_between(0, 23) * seconds_per_hour; break;
  }
  recipe.anchor = (date * seconds_per_day) + time;
}

void Recipes::vary_rows(Recipe& recipe) {
  if (chance(50)) recipe.period = pick(clues_.grains);
  if (chance(50)) {
    const bool is_short = chance(50);
    recipe.periods =
        is_short ? pick<int64_t>({1, 1, 2, 3, 5}) : suspect(clues_.lengths).value_or(whole_between(1, 40));
    if (!is_short) recipe.periods = std::min(most_rows, recipe.periods + pick<int64_t>({0, 1}));
  }
  if (chance(50)) recipe.depth = pick<int64_t>({1, 1, 2, 3, whole_between(1, 30), most_rows});
  if (chance(20)) recipe.margin = pick<int64_t>({0, 0, 1, 2, 24});
  if (chance(30)) {
    recipe.span_seconds = pick<int64_t>({60, 300, 1800, seconds_per_hour, seconds_per_hour, seconds_per_day});
    recipe.moments = 1;
  }
  if (!steps_.empty() && chance(50)) {
    recipe.moments = pick<int64_t>({1, 2, 6});
    recipe.span_seconds = recipe.moments * (chance(50) ? steps_[0] : pick(steps_));
  }
}

void Recipes::vary_keys(Recipe& recipe) {
  if (chance(25)) recipe.text = chance(30) ? "A" : suspect(clues_.texts).value_or("A");
  const NeededTable& table = clues_.tables[below(clues_.tables.size())];
  if (table.declared().keys.empty()) return;
  const Column& key = table.program->columns[pick(table.declared().keys)];
  std::vector<std::string>& values = recipe.keys[key.name];
  values.clear();
  if (chance(30)) return;
  if (key.type.enumeration != none) {
    values = members_of(*table.program, key);
    if (chance(70)) values = {pick(values)};
  } else if (key.type.kind == Kind::text) {
    values = {recipe.text, "B", "C"};
    if (chance(70)) values.pop_back();
  } else if (key.type.kind == Kind::number) {
    for (int64_t last = chance(70) ? 2 : whole_between(1, 12); last > 0; --last)
      values.insert(values.begin(), std::to_string(last));
  } else if (key.type.kind == Kind::boolean) {
    values = {"false", "true"};
  }
}

Recipe Recipes::vary(Recipe recipe, const std::vector<size_t>& suspects) {
  const size_t count = clues_.inputs.size();
  for (size_t changes = 1 + below(chance(80) ? 3 : 3 + count); changes > 0; --changes) {
    const size_t what = below(count == 0 ? 4 : 10);
    if (what < 2) {
      vary_anchor(recipe);
    } else if (what == 2) {
      vary_rows(recipe);
    } else if (what == 3) {
      vary_keys(recipe);
    } else {
      vary_input(recipe, !suspects.empty() && chance(50) ? pick(suspects) : below(count));
    }
  }
  return recipe;
}

std::vector<std::string> Recipes::values_of_key(const Recipe& recipe, const Program& program,
                                                ColumnId id) const {
  const Column& key = program.columns[id];
  std::vector<std::string> values;
  if (const auto chosen = recipe.keys.find(key.name); chosen != recipe.keys.end()) values = chosen->second;
  if (values.empty()) {
    values = {key.type.enumeration != none     ? members_of(program, key)[0]
              : key.type.kind == Kind::text    ? recipe.text
              : key.type.kind == Kind::number  ? "1"
              : key.type.kind == Kind::boolean ? "false"
                                               : show_time(zone_, key, zone_.readings(recipe.anchor).first)};
  }
  if (const auto required = clues_.required_keys.find(key.name); required != clues_.required_keys.end())
    values.insert(values.end(), required->second.begin(), required->second.end());
  std::set<std::string> seen;
  std::erase_if(values, [&](const std::string& value) {
    return !seen.insert(value).second ||
           (key.type.enumeration != none && std::ranges::count(members_of(program, key), value) == 0);
  });
  return values;
}

std::vector<Period> Recipes::times_of(const Recipe& recipe, const NeededTable& needed) const {
  const Table& table = needed.declared();
  if (!table.has_time()) return {{}};
  const int64_t margin = needed.is_own ? 0 : recipe.margin;
  Period period = zone_.period_at(zone_.readings(recipe.anchor).first, recipe.period);
  for (int64_t i = 0; i < margin; ++i) period = zone_.period_at(period.start - 1, recipe.period);
  if (table.timing == Timing::onward) return {zone_.period_at(period.start, {0, 12})};
  const bool is_by_dates = needed.program->columns[table.times[0]].type.kind == Kind::date;
  const int64_t per_span = table.timing == Timing::instants ? recipe.moments : 1;
  const Grain grain = table.timing == Timing::regular ? table.grain
                      : is_by_dates                   ? Grain{seconds_per_day}
                                                      : Grain{recipe.span_seconds / per_span};
  std::vector<Period> times;
  for (int64_t count = 0; count < recipe.periods + (2 * margin) && std::ssize(times) <= most_rows; ++count) {
    // A moment can be at the anchor itself.
    Instant at = table.timing == Timing::instants && count == margin ? zone_.readings(recipe.anchor).first
                                                                     : period.start;
    for (int64_t row = 0; row < recipe.depth * per_span && at < period.end; ++row) {
      Period next = zone_.period_at(at, grain);
      if (table.timing == Timing::instants) next.start = at;
      if (times.empty() || times.back() != next) times.push_back(next);
      at = next.end;
    }
    period = zone_.period_at(period.end, recipe.period);
  }
  return times;
}

std::optional<std::vector<Sheet>> Recipes::sheets_of(const Recipe& recipe) const {
  std::vector<Sheet> sheets;
  size_t rows = 0;
  for (const NeededTable& needed : clues_.tables) {
    const Program& program = *needed.program;
    const Table& table = needed.declared();
    const std::vector<Period> times = times_of(recipe, needed);
    std::vector<std::vector<std::string>> series{{}};
    for (const ColumnId key : table.keys) {
      const std::vector<std::string> values = values_of_key(recipe, program, key);
      if (series.size() * values.size() > most_rows) return std::nullopt;
      for (const auto& earlier : std::exchange(series, {})) {
        for (const std::string& value : values) series.emplace_back(earlier).push_back(value);
      }
    }
    rows += series.size() * times.size();
    if (rows > most_rows) return std::nullopt;
    Sheet& sheet = sheets.emplace_back(Sheet{table.name, program.names_of(program.identity_of(needed.id))});
    for (const auto& keys : series) {
      for (const Period time : times) {
        std::vector<std::string>& row = sheet.rows.emplace_back(keys);
        for (size_t i = 0; i < table.times.size(); ++i)
          row.push_back(show_time(zone_, program.columns[table.times[i]], i == 0 ? time.start : time.end));
      }
    }
    for (size_t input = 0; input < clues_.inputs.size(); ++input) {
      if (clues_.inputs[input].table != sheets.size() - 1) continue;
      const Column& column = clues_.inputs[input].declared();
      const std::vector<Recipe::Cell>& cells = recipe.inputs[input];
      sheet.headings.push_back(column.name);
      for (size_t row = 0; row < sheet.rows.size(); ++row) {
        const Recipe::Cell cell = cells.empty() ? Recipe::Cell{recipe.text} : cells[row % cells.size()];
        const Instant start =
            table.has_time() ? times[row % times.size()].start : zone_.readings(recipe.anchor).first;
        sheet.rows[row].push_back(cell.offset ? show_time(zone_, column, start + *cell.offset) : cell.text);
      }
    }
  }
  return sheets;
}

}  // namespace tariffc::audit
