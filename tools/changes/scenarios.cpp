#include "tools/changes/scenarios.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/time/stamp.h"

namespace tariffc::audit {
namespace {

constexpr size_t most_choices = 5000;

/// What the versions of some columns turn on.
struct Levers {
  Levers(const std::array<Edition, 2>& editions, const std::array<std::vector<ColumnId>, 2>& dated) {
    std::set<Date> dates;
    for (Side side = 0; side < 2; ++side) {
      const Program& program = *editions[side].program;
      for (const ColumnId id : dated[side]) {
        for (const Version& version : program.columns[id].versions) {
          if (version.date) dates.insert(*version.date);
          if (version.revision == none) continue;
          const Revision& revision = program.revisions[version.revision];
          if (revision.proposed) add_takers(program, version.revision);
          if (!revision.proposed && revision.effective) dates.insert(*revision.effective);
          if (!revision.proposed && revision.issued) knowledge.insert(*revision.issued - 1);
        }
      }
    }
    // A proposal from a date lasts until the next version, so one date between each two is enough.
    for (const Date date : dates) starts.insert(date - 1);
    if (!dates.empty()) starts.insert(*dates.rbegin());
  }

  void add_takers(const Program& program, int32_t proposal) {
    proposals.insert(program.revisions[proposal].name);
    for (int32_t id = 0; id < std::ssize(program.revisions); ++id) {
      if (program.revisions[id].builds_on == proposal) add_takers(program, id);
    }
  }

  std::set<std::optional<Date>> knowledge{std::nullopt};
  std::set<std::optional<Date>> starts{std::nullopt};
  std::set<std::string> proposals;
};

}  // namespace

Dating Situation::dating(Side side) const {
  constexpr Date usual = 19723;  // 2024-01-01
  Dating result = schedules[side]->dating();
  result.as_of = result.as_of.value_or(from == first_date ? std::min(usual, through) : from);
  return result;
}

std::string Situation::describe(Date since) const {
  if (schedules[0]->dating().as_of) return {};
  const std::string end = through == last_date ? "" : format_date(through);
  if (since == first_date) return (end.empty() ? "on all dates" : "until " + end) + options;
  return fmt::format("from {} {}{}", format_date(since), end.empty() ? "on" : "to " + end, options);
}

Scenarios::Scenarios(const std::array<Edition, 2>& editions)
    : editions_(editions), is_fixed_(std::ranges::any_of(editions, [](const Edition& it) {
        return it.is_fixed || it.dating.as_of || it.dating.known_at || !it.dating.with.empty();
      })) {}

const Scenarios::Scenario& Scenarios::scenario_of(const Choice& choice) {
  std::vector<std::string> flags;
  flags.reserve(choice.with.size());
  for (const auto& [name, from] : choice.with)
    flags.push_back(fmt::format("--with {}{}", name, from ? "@" + format_date(*from) : ""));
  std::string words = flags.empty() ? "" : fmt::format(", under `{}`", fmt::join(flags, " "));
  if (choice.known_at) words += ", as known on " + format_date(*choice.known_at);
  const auto [entry, is_new] = known_.try_emplace(words);
  auto& [schedules, situations] = entry->second;
  if (!is_new) return entry->second;

  std::set<Date> starts{first_date};
  for (const auto& [program, own, is_fixed] : editions_) {
    Dating dating = own;
    if (choice.known_at) dating.known_at = choice.known_at;
    for (const auto& [name, from] : choice.with) {
      const int32_t revision = program->find_revision(name);
      if (revision != none && program->revisions[revision].proposed) dating.with.push_back({revision, from});
    }
    const Schedule& schedule = schedules.emplace_back(*program, dating);
    for (size_t epoch = 1; epoch < schedule.epochs(); ++epoch) starts.insert(schedule.first_day_of(epoch));
  }
  for (auto start = starts.begin(); start != starts.end(); ++start) {
    const Date through = std::next(start) == starts.end() ? last_date : *std::next(start) - 1;
    Situation it{words, {schedules.data(), &schedules[1]}, {}, *start, through, through != last_date};
    for (Side side = 0; side < 2; ++side) {
      it.epochs[side] = schedules[side].epoch_at(editions_[side].program->zone.midnight(*start));
      it.is_early = it.is_early && schedules[side].earliest().value_or(last_date) > through;
    }
    situations.push_back(std::move(it));
  }
  std::ranges::stable_partition(situations, [](const Situation& it) { return !it.is_early; });
  return entry->second;
}

bool Scenarios::explore(const std::array<std::vector<ColumnId>, 2>& dated, const Visit& visit, bool singly) {
  if (!visit(scenario_of({}).situations) || is_fixed_) return true;
  const Levers levers(editions_, dated);
  size_t tried = 0;
  Choice choice;
  // The order counts, since of two proposals that change one rule the later wins.
  const std::function<bool(size_t)> extend = [&](size_t more) {
    if (more == 0) {
      const bool is_plain = !choice.known_at && choice.with.empty();
      return is_plain || (++tried <= most_choices && visit(scenario_of(choice).situations));
    }
    for (const std::optional<Date> from : levers.starts) {
      for (const std::string& name : levers.proposals) {
        if (std::ranges::any_of(choice.with, [&](const auto& taken) { return taken.first == name; }))
          continue;
        choice.with.emplace_back(name, from);
        if (!extend(more - 1)) return false;
        choice.with.pop_back();
      }
    }
    return true;
  };
  for (size_t count = 0; count <= std::min<size_t>(levers.proposals.size(), singly ? 1 : SIZE_MAX); ++count) {
    for (const std::optional<Date> known_at : levers.knowledge) {
      choice = {known_at};
      if (!extend(count)) return tried <= most_choices;
    }
  }
  return true;
}

}  // namespace tariffc::audit
