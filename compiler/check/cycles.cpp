#include "compiler/check/cycles.h"

#include <fmt/core.h>

#include <deque>

#include "compiler/check/constants.h"
#include "runtime/messages/wording.h"
#include "runtime/program/reads.h"

namespace tariffc::checking {
namespace {

/// Whether the column reads only rows of its own table that come before this one.
bool looks_back(const Program& program, const Column& column) {
  const Reduction& reduction = column.reduction;
  return column.role == Role::reduction && !reduction.is_pairwise() &&
         program.columns[reduction.argument].table == column.table &&
         ((reduction.extent == Extent::rows && reduction.to < 0) || reduction.extent == Extent::prior_span);
}

/// With `through_time`, a column also depends on what it reads in earlier rows.
Graph dependencies(const Program& program, bool through_time) {
  Graph graph(program.columns.size());
  for (ColumnId id = 0; id < std::ssize(graph); ++id) {
    const Column& column = program.columns[id];
    graph[id] = dependencies_of(program, id);
    if (!through_time && looks_back(program, column)) {
      const Reduction& it = column.reduction;
      const bool arranges = std::ranges::count(it.order, it.argument, &SortKey::column) +
                                std::ranges::count(it.partition, it.argument) >
                            0;
      if (!arranges) std::erase(graph[id], it.argument);
    }
  }
  return graph;
}

bool is_cycle(const Graph& graph, const std::vector<ColumnId>& component) {
  return component.size() > 1 || std::ranges::count(graph[component[0]], component[0]) > 0;
}

void report_cycle(Checker& checker, const Graph& graph, const std::vector<ColumnId>& component,
                  std::string advice) {
  const Program& program = checker.program;
  const ColumnId first = std::ranges::min(component);
  std::map<ColumnId, ColumnId> read_by;
  for (std::deque<ColumnId> queue{first}; !read_by.contains(first); queue.pop_front()) {
    for (const ColumnId read : graph[queue.front()]) {
      if (read_by.emplace(read, queue.front()).second) queue.push_back(read);
    }
  }
  std::deque<ColumnId> path{program.columns[first].owner};
  for (ColumnId at = read_by[first]; at != first; at = read_by[at]) {
    const ColumnId owner = program.columns[at].owner;
    if (std::ranges::count(path, owner) == 0) path.insert(path.begin() + 1, owner);
  }
  Diagnostic cycle = error(Code::cycle, fmt::format("`{}` depends on itself", program.full_name(first)));
  constexpr size_t most_shown = 12;
  for (size_t i = 0; i < std::min(path.size(), most_shown); ++i) {
    const Column& column = program.columns[path[i]];
    const bool is_amended = !column.versions.empty() && column.versions.back().layer > 0;
    cycle.labels.push_back({is_amended ? column.versions.back().span : column.span,
                            fmt::format("reads `{}`", program.full_name(path[(i + 1) % path.size()]))});
  }
  checker.report(std::move(cycle).note(std::move(advice)));
}

/// Follows a recurrence's value from one row to the next, to see whether its denominator can grow.
class Growth {
 public:
  Growth(Checker& checker, ColumnId argument)
      : checker_(checker), program_(checker.program), argument_(argument) {}

  /// The operation that adds digits, if any does.
  std::optional<Span> find() {
    const Gain gain = of_formulas(argument_);
    return gain.grows || !is_whole(gain.factor) ? std::optional(gain.where) : std::nullopt;
  }

 private:
  /// The earlier value comes in times a multiple of `factor`: 0 if it does not come in.
  struct Gain {
    Rational factor = 0;
    bool grows = false;
    Span where;

    bool is_tainted() const { return grows || factor != 0; }
  };

  static Gain join(const Gain& a, const Gain& b) {
    return {common_step(a.factor, b.factor), a.grows || b.grows,
            a.grows || (!b.grows && !is_whole(a.factor)) ? a.where : b.where};
  }

  Gain of_formulas(ColumnId id) {
    Gain gain;
    for (const Version& version : program_.columns[id].versions) {
      if (version.formula != none) gain = join(gain, of_node(version.formula));
    }
    return gain;
  }

  Gain of_column(ColumnId id) {
    const Column& column = program_.columns[id];
    if (column.recurrence != program_.columns[argument_].recurrence) return {};
    if (column.role != Role::reduction) return of_formulas(id);
    if (!is_linear(column.reduction.fold)) return {0, true, column.span};
    return column.reduction.argument == argument_ ? Gain{1} : of_formulas(column.reduction.argument);
  }

  Gain of_node(NodeId id) {
    if (const auto [known, added] = known_.try_emplace(id); !added) return known->second;
    Gain gain = compute(program_.nodes[id]);
    return known_[id] = std::move(gain);
  }

  Gain compute(const Node& node) {
    const auto operand = [&](size_t index) { return of_node(node.operands[index]); };
    switch (node.op) {
      case Op::column: return of_column(node.detail);
      case Op::negate:
      case Op::absolute: return operand(0);
      case Op::choose: return join(operand(1), operand(2));
      case Op::add:
      case Op::subtract:
      case Op::minimum:
      case Op::maximum: return join(operand(0), operand(1));
      case Op::multiply:
      case Op::divide: return of_product(node);
      case Op::constant:
      case Op::missing:
      case Op::fail:
      case Op::is_missing:
      case Op::logical_not:
      case Op::less:
      case Op::less_or_equal:
      case Op::equal:
      case Op::round:
      case Op::whole:
      case Op::date_function:
      case Op::approximate:
      case Op::unknown:
      case Op::search:
      case Op::root: break;
    }
    return {};
  }

  Gain of_product(const Node& node) {
    Gain result;
    for (const size_t side : {0, 1}) {
      Gain gain = of_node(node.operands[side]);
      if (!gain.is_tainted() || gain.grows) {
        result = join(result, gain);
        continue;
      }
      const auto other = Constants(checker_).of(node.operands[1 - side]);
      if (!other || (node.op == Op::divide && (side == 1 || other->number == 0))) return {0, true, node.span};
      gain.factor *=
          node.op == Op::multiply ? Rational(abs(other->number)) : Rational(1 / abs(other->number));
      result = join(result, {gain.factor, false, node.span});
    }
    return result;
  }

  Checker& checker_;
  const Program& program_;
  ColumnId argument_;
  std::unordered_map<NodeId, Gain> known_;
};

void add_recurrence(Checker& checker, const Graph& graph, std::vector<ColumnId> component) {
  Program& program = checker.program;
  std::ranges::sort(component);
  Recurrence recurrence;
  for (const ColumnId id : component) {
    Column& column = program.columns[id];
    column.recurrence = static_cast<int32_t>(program.recurrences.size());
    if (column.role != Role::reduction) continue;
    const bool arranged_by_itself = std::ranges::any_of(graph[id], [&](ColumnId read) {
      return read != column.reduction.argument && std::ranges::binary_search(component, read);
    });
    if (!looks_back(program, column)) {
      return report_cycle(checker, graph, component,
                          "a recurrence can pass only through earlier rows of its own table");
    }
    if (arranged_by_itself) {
      return report_cycle(checker, graph, component,
                          "a recurrence cannot decide how its rows are grouped or ordered, or how many are "
                          "picked, as it would in the `where` of a `median` or `percentile`");
    }
    const Column& first = program.columns[recurrence.reductions.empty() ? id : recurrence.reductions[0]];
    if (first.reduction.partition != column.reduction.partition ||
        first.reduction.order != column.reduction.order) {
      return checker.report(
          error(Code::cycle, "the windows of one recurrence must group and order their rows alike")
              .at(first.span)
              .at(column.span)
              .note("give both the same `within`, `across` and `order by`, even if they are in different "
                    "versions"));
    }
    recurrence.reductions.push_back(id);
  }
  for (const ColumnId id : recurrence.reductions) {
    const auto where = Growth(checker, program.columns[id].reduction.argument).find();
    if (!where) continue;
    checker.report(error(Code::growing_recurrence,
                         fmt::format("`{}` would gain digits with every row",
                                     program.full_name(program.columns[id].reduction.argument)))
                       .at(*where, "this scales the value from an earlier row")
                       .note("say how precisely it is kept, by putting the formula in round(…, STEP)"));
    break;
  }
  program.recurrences.push_back(std::move(recurrence));
}

/// Evaluators nest as deep as the longest chain of formulas does.
bool limit_depth(Checker& checker, const Graph& graph, const std::vector<std::vector<ColumnId>>& in_order) {
  constexpr size_t deepest = 5000;
  std::vector<size_t> depths(graph.size());
  for (const std::vector<ColumnId>& component : in_order) {
    const ColumnId id = component[0];
    const Column& column = checker.program.columns[id];
    size_t own = 1;
    for (const Version& version : column.versions) {
      if (version.formula != none) own = std::max<size_t>(own, checker.node_depths[version.formula]);
    }
    for (const ColumnId read : graph[id]) depths[id] = std::max(depths[id], depths[read]);
    depths[id] += own;
    if (depths[id] <= deepest) continue;
    checker.report(error(Code::limit, "this rests on a chain of more than 5000 operations").at(column.span));
    return false;
  }
  return true;
}

}  // namespace

void check_cycles(Checker& checker) {
  const Graph same_row = dependencies(checker.program, false);
  const auto in_order = strong_components(same_row);
  bool acyclic = true;
  for (const std::vector<ColumnId>& component : in_order) {
    if (!is_cycle(same_row, component)) continue;
    acyclic = false;
    const bool has_rows = checker.program.columns[component[0]].table != none;
    const bool is_amended = std::ranges::any_of(component, [&](ColumnId id) {
      const std::vector<Version>& versions = checker.program.columns[id].versions;
      return !versions.empty() && versions.back().layer > 0;
    });
    const bool mixes_rows = std::ranges::any_of(component, [&](ColumnId id) {
      const Reduction& it = checker.program.columns[id].reduction;
      return !it.captures.empty() &&
             (it.extent == Extent::prior_span || (it.extent == Extent::rows && it.to < 0));
    });
    report_cycle(checker, same_row, component,
                 is_amended   ? "an amendment reads the value that it replaces as `unamended`"
                 : mixes_rows ? "what reads a rule's own earlier rows cannot also use a value of this row"
                 : has_rows   ? "a rule can read its own value only in an earlier row, with `previous` or a "
                                "window of earlier rows"
                              : "");
  }
  if (!acyclic || !limit_depth(checker, same_row, in_order)) return;
  const Graph all = dependencies(checker.program, true);
  for (const std::vector<ColumnId>& component : strong_components(all)) {
    if (is_cycle(all, component)) add_recurrence(checker, all, component);
  }
}

}  // namespace tariffc::checking
