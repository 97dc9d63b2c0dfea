// The options and dates under which two sets of rules are compared.
#pragma once

#include <functional>

#include "runtime/program/schedule.h"
#include "tools/changes/meaning.h"

namespace tariffc::audit {

/// One side of a comparison.
struct Edition {
  const Program* program;
  Dating dating;
  bool is_fixed = false;  ///< Even an empty `dating` is meant as it stands, and not as "under any options".
};

/// A stretch of dates on which, under some options, each rule of each side keeps one version.
struct Situation {
  std::string options;  ///< In words. Empty for the editions' own.
  std::array<const Schedule*, 2> schedules;
  std::array<size_t, 2> epochs;
  Date from;
  Date through;
  bool is_early;  ///< It comes before either side's first version.

  int32_t version(Side side, ColumnId id) const {
    return id == none ? none : schedules[side]->version(id, epochs[side]);
  }
  Dating dating(Side side) const;  ///< With a date in the stretch for its `as_of`.

  /// Such as "from 2014-01-01 on, under `--with a`". Empty if the editions name their dates.
  std::string describe(Date since) const;
};

class Scenarios {
 public:
  using Visit = std::function<bool(const std::vector<Situation>&)>;

  explicit Scenarios(const std::array<Edition, 2>& editions);

  /// Calls `visit` on the situations of one choice of options after another, until it gives false. They
  /// come in order of date, but for an early one, which is last. The simplest choices are first.
  ///
  /// All choices of `--known-at` and `--with` that can matter to the `dated` columns are met, unless they
  /// are too many. The result says whether they were. With `singly`, no two proposals are taken together.
  bool explore(const std::array<std::vector<ColumnId>, 2>& dated, const Visit& visit, bool singly = false);

 private:
  struct Choice {
    std::optional<Date> known_at;
    std::vector<std::pair<std::string, std::optional<Date>>> with;
  };
  struct Scenario {
    std::vector<Schedule> schedules;
    std::vector<Situation> situations;
  };

  const Scenario& scenario_of(const Choice& choice);

  const std::array<Edition, 2>& editions_;
  bool is_fixed_;
  std::map<std::string, Scenario> known_;
};

}  // namespace tariffc::audit
