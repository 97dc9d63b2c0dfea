#include "tools/changes/search.h"

#include <algorithm>

#include "runtime/program/reads.h"
#include "runtime/tables/context.h"

namespace tariffc::audit {
namespace {

/// An attempt costs as much as this many rows, besides its own.
constexpr int64_t overhead = 20;
constexpr int64_t short_effort = 1'500;
constexpr int64_t long_effort = 120'000;
constexpr int64_t shrinking_effort = 40'000;

int64_t cost_of(const std::vector<Sheet>& sheets) {
  int64_t cost = overhead;
  for (const Sheet& sheet : sheets) cost += std::ssize(sheet.rows);
  return cost;
}

}  // namespace

WitnessSearch::WitnessSearch(const Meanings& meanings, const Situation& situation, const Pair& pair)
    : programs_(meanings.programs),
      situation_(situation),
      pair_(pair),
      trial_(programs_, {situation.dating(0), situation.dating(1)}, pair),
      clues_(trial_, pair),
      recipes_(clues_,
               std::clamp<Date>(*situation.dating(1).as_of, 0, 47000)),  // Within the calendars' years.
      recipe_(recipes_.plainest()) {}

std::optional<Witness> WitnessSearch::glance() { return walk(short_effort, {}); }

std::optional<Witness> WitnessSearch::pursue(const Hints& hints) {
  if (auto witness = walk(long_effort, hints)) return witness;
  return with_error_ ? finish(*with_error_, true) : std::nullopt;
}

/// The inputs behind what fails; if nothing does, those that the rule names.
std::vector<size_t> WitnessSearch::suspects_for(const Attempt& attempt) const {
  std::set<std::string> behind;
  for (Side side = 0; side < 2; ++side) {
    const Job& job = trial_.job(side);
    std::vector<ColumnId> failing(attempt.failing[side].begin(), attempt.failing[side].end());
    make_set(failing);
    reachable(job.program().columns.size(), failing, [&](ColumnId id) {
      if (job.program().columns[id].role == Role::input) behind.insert(job.program().full_name(id));
      return job.schedule().reads(id);
    });
  }
  std::vector<size_t> suspects;
  for (size_t i = 0; i < clues_.inputs.size(); ++i) {
    const NeededInput& input = clues_.inputs[i];
    if (attempt.faults == 0 ? input.is_near : behind.contains(input.program->full_name(input.id)))
      suspects.push_back(i);
  }
  return suspects;
}

std::optional<Witness> WitnessSearch::walk(int64_t effort, const Hints& hints) {
  constexpr size_t hinted_every = 8;
  std::vector<size_t> suspects;
  int64_t usual_cost = INT32_MAX;
  for (size_t step = 0; effort > 0; ++step) {
    Recipe next = step == 0 ? recipe_ : recipes_.vary(recipe_, suspects);
    if (step % hinted_every == 0) next = recipes_.with_hints(std::move(next), hints);
    const auto sheets = recipes_.sheets_of(next);
    if (!sheets) {
      effort -= overhead;
      continue;
    }
    Attempt attempt = trial_.attempt(*sheets);
    effort -= std::max(cost_of(*sheets), attempt.rows);
    if (attempt.shows_difference()) {
      if (auto witness = finish(*sheets, false)) return witness;
    }
    if (attempt.witness && !with_error_) with_error_ = sheets;
    // Long inputs are tried, but the walk stays among them only if they mend a fault.
    const bool is_affordable = cost_of(*sheets) <= std::max(usual_cost, 4 * overhead);
    if (attempt.faults > attempt_.faults || (attempt.faults == attempt_.faults && !is_affordable)) continue;
    if (step == 0 || attempt.failing != attempt_.failing) suspects = suspects_for(attempt);
    std::tie(recipe_, attempt_, usual_cost) =
        std::tuple(std::move(next), std::move(attempt), cost_of(*sheets));
  }
  return std::nullopt;
}

void WitnessSearch::shrink(std::vector<Sheet>& sheets,
                           const std::function<bool(const std::vector<Sheet>&)>& holds) const {
  int64_t effort = shrinking_effort;
  const auto tries = [&](size_t table, const std::function<void(Sheet&)>& edit) {
    if (effort <= 0) return false;
    std::vector<Sheet> edited = sheets;
    edit(edited[table]);
    effort -= cost_of(edited);
    if (!holds(edited)) return false;
    sheets = std::move(edited);
    return true;
  };
  // A row can go only once those that look it up have gone, so this goes round until nothing more does.
  for (int64_t before = 0; std::exchange(before, cost_of(sheets)) != cost_of(sheets);) {
    for (size_t table = 0; table < sheets.size(); ++table) {
      constexpr size_t finest_parts = 32;
      for (size_t length = sheets[table].rows.size();
           length > 0 && length * finest_parts >= sheets[table].rows.size(); length /= 2) {
        for (size_t end = sheets[table].rows.size(); end >= length; end -= length) {
          tries(table, [&](Sheet& it) {
            it.rows.erase(it.rows.begin() + static_cast<ptrdiff_t>(end - length),
                          it.rows.begin() + static_cast<ptrdiff_t>(end));
          });
        }
      }
    }
  }
  for (const NeededInput& input : clues_.inputs) {
    const Column& column = input.declared();
    const Sheet& sheet = sheets[input.table];
    const auto at = std::ranges::find(sheet.headings, column.name) - sheet.headings.begin();
    const auto drop = [&](Sheet& it) {
      it.headings.erase(it.headings.begin() + at);
      for (auto& row : it.rows) row.erase(row.begin() + at);
    };
    if ((column.fallback || column.type.optional) && sheet.headings.size() > 1 && tries(input.table, drop))
      continue;
    const auto is_plain = [&](const std::vector<std::string>& row) {
      return row[at] == sheets[input.table].rows[0][at] &&
             (column.type.kind != Kind::number || (row[at].size() <= 2 && row[at] > "0"));
    };
    if (std::ranges::all_of(sheets[input.table].rows, is_plain)) continue;
    for (const std::string& value : column.type.kind == Kind::number
                                        ? std::vector<std::string>{"1", "2", "10"}
                                        : std::vector{sheets[input.table].rows[0][at]}) {
      if (tries(input.table, [&](Sheet& it) {
            for (auto& row : it.rows) row[at] = value;
          }))
        break;
    }
  }
}

std::optional<Witness> WitnessSearch::finish(std::vector<Sheet> sheets, bool allows_error) {
  const auto shows = [&](const Attempt& attempt) {
    return allows_error ? attempt.witness.has_value() : attempt.shows_difference();
  };
  const auto holds = [&](const std::vector<Sheet>& some) { return shows(trial_.attempt(some)); };
  // An aggregate over no rows is a poor witness where one over a row will do.
  const std::vector<Sheet> whole = sheets;
  shrink(sheets, [&](const std::vector<Sheet>& some) {
    for (size_t i = 0; i < some.size(); ++i) {
      if (some[i].rows.empty() && !whole[i].rows.empty() && !clues_.tables[i].declared().is_optional)
        return false;
    }
    return holds(some);
  });
  for (size_t i = sheets.size(); i-- > 0;) {
    if (!sheets[i].rows.empty()) continue;
    std::vector<Sheet> fewer = sheets;
    fewer.erase(fewer.begin() + static_cast<ptrdiff_t>(i));
    if (holds(fewer)) sheets = std::move(fewer);
  }
  // The rows' own dates will do, if they are in the stretch that is being compared.
  const std::array own{situation_.schedules[0]->dating(), situation_.schedules[1]->dating()};
  std::optional<Witness> witness = trial_.attempt(sheets).witness;
  if (!own[0].as_of) {
    const Trial undated(programs_, own, pair_);
    const Attempt attempt = undated.attempt(sheets);
    if (shows(attempt) && attempt.witness->row == witness->row &&
        attempt.witness->results == witness->results && undated.is_accepted(sheets, !allows_error))
      witness = attempt.witness;
  }
  if (witness->datings[0].as_of && !trial_.is_accepted(sheets, !allows_error)) return std::nullopt;
  witness->inputs = std::move(sheets);
  witness->values = values_of(*witness);
  return witness;
}

NamedValues WitnessSearch::values_of(const Witness& witness) const {
  const std::string& own = programs_[1]->tables[programs_[1]->columns[pair_[1]].table].name;
  NamedValues values;
  for (const NeededInput& input : clues_.inputs) {
    const Column& column = input.declared();
    const std::string& table = clues_.tables[input.table].declared().name;
    const auto sheet = std::ranges::find(witness.inputs, table, &Sheet::table);
    if (sheet == witness.inputs.end()) continue;
    const auto row = std::ranges::find_if(sheet->rows, [&](const std::vector<std::string>& cells) {
      return table != own ? sheet->rows.size() == 1
                          : std::ranges::equal(std::span(cells).first(witness.row.size()), witness.row, {},
                                               {}, &NamedValues::value_type::second);
    });
    if (row == sheet->rows.end()) continue;
    const auto at =
        static_cast<size_t>(std::ranges::find(sheet->headings, column.name) - sheet->headings.begin());
    const std::string cell = at < row->size() ? (*row)[at] : "";
    values.emplace_back(table == own ? column.name : table + "." + column.name,
                        !cell.empty()     ? with_unit(cell, column.type.unit.name)
                        : column.fallback ? default_of(*input.program, column)
                                          : "missing");
  }
  return values;
}

}  // namespace tariffc::audit
