#include "tools/audit/derivation.h"

#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"
#include "runtime/program/excerpt.h"
#include "runtime/program/reads.h"
#include "runtime/run/requirements.h"

namespace tariffc::audit {
namespace {

constexpr size_t most_unfolded_rows = 12;
constexpr size_t most_steps = 200'000;

/// A row, and the evaluator that sees it.
struct Place {
  TableId table;
  size_t row;
  RowEvaluator& evaluator;
};

class Deriver {
 public:
  Deriver(Context& context, Reference& reference)
      : context_(context), program_(context.program), reference_(reference) {}

  Step cell(ColumnId id, const Place& place, int depth) {
    if (++steps_ > most_steps)
      throw Refusal(error(Code::limit, "the derivation has more than 200,000 steps").note("lower `--depth`"));
    const Column& column = program_.columns[id];
    const int32_t number = context_.schedule.version(id, place.evaluator.epoch());
    const Version* version = number == none || column.versions.empty() ? nullptr : &column.versions[number];
    const Value value = place.evaluator.cell(id);
    Step step{program_.full_name(id),
              {},
              show(value, column.type, version == nullptr ? 0 : version->places),
              value.is_present() && may_be_approximate(id)};
    if (version == nullptr || !version->text.known()) {
      if (number != none)
        step.source = describe(
            step.lines.emplace_back(context_.place_of(place.table, frame_of(place).origins[place.row], id)));
      return step;
    }
    if (!shown_
             .emplace(id, column.table == none ? static_cast<size_t>(number) + (place.evaluator.epoch() << 32)
                                               : place.row)
             .second) {
      step.source = "as above";
      return step;
    }
    step.version = describe(program_, *version);
    step.citation = version->citation;
    step.source = place_of(program_.sources, version->text);
    fill_in(step, *version, add_reads(step, version->formula, place, depth), place.evaluator);
    if (step.formula == step.value) step.formula.clear();
    for (const Failure& cause :
         value.is_failed() ? context_.failures.causes({value.failure}) : std::vector<Failure>{}) {
      if (cause.column == id || cause.column == none)
        step.notes.push_back("cannot be computed: " + cause.reason());
    }
    return step;
  }

  const Frame& frame_of(const Place& place) { return reference_.table(place.table).frame; }

 private:
  std::string show(const Value& value, const Type& type, int places = 0) const {
    if (value.is_failed()) return "an error";
    if (!value.is_present()) return value.state == State::missing ? "missing" : "not in force";
    if (type.kind == Kind::calendar) return "a calendar";
    const Rational figure = value.number / type.unit.factor;
    if (type.kind != Kind::number ||
        decimal_places(figure).value_or(INT32_MAX) <= std::max(places, printed_places)) {
      return context_.show_with_unit(value, type, places);
    }
    return with_unit(format_decimal(figure, printed_places) + "…", type.unit.name);
  }

  bool may_be_approximate(ColumnId root) {
    const auto [known, added] = approximate_.try_emplace(root, false);
    if (!added) return known->second;
    const std::vector<bool> read =
        reachable(program_.columns.size(), {root}, [&](ColumnId id) { return context_.schedule.reads(id); });
    return known->second = std::ranges::any_of(program_.nodes, [&](const Node& node) {
             return (node.op == Op::approximate || node.op == Op::unknown) && node.owner != none &&
                    read[node.owner];
           });
  }

  /// Follows the branches that were taken. Gives the nodes on the way, and a step for each column read.
  std::set<NodeId> add_reads(Step& step, NodeId formula, const Place& place, int depth) {
    const std::vector<NodeId> taken = nodes_taken(program_, formula, place.evaluator);
    for (const NodeId id : taken) {
      const Node& node = program_.nodes[id];
      if (node.op == Op::column) add_read(step, node.detail, place, depth);
    }
    return {taken.begin(), taken.end()};
  }

  void add_read(Step& step, ColumnId id, const Place& place, int depth) {
    const Column& column = program_.columns[id];
    if (column.role == Role::start || column.role == Role::end || column.role == Role::key) return;
    if (column.role == Role::capture || !step.read.insert(id).second) return;
    if (column.role == Role::reduction) return add_rows(step, id, place, depth);
    if (!column.name.empty()) return step.steps.push_back(cell(id, place, depth));
    if (column.at_root != none) return add_root(step, id, place, depth);
    add_reads(step, column.versions[0].formula, place, depth);
  }

  /// The trials on the way would only repeat each other, so the formula is shown at the root alone.
  void add_root(Step& parent, ColumnId id, const Place& place, int depth) {
    const Column& column = program_.columns[id];
    const Value root = place.evaluator.cell(id);
    if (!root.is_present() || !shown_.emplace(id, place.row).second) return;
    Step step{"root", {}, show(root, column.type)};
    step.version = "for " + one_line(program_.sources, column.span);
    step.notes.emplace_back("found by halving; below are the figures there");
    add_reads(step, column.at_root, place, depth);
    parent.steps.push_back(std::move(step));
  }

  /// Whether a reduction only groups the rows, tells which way a curve goes, or finds its constant start.
  bool only_arranges(const Column& column) const {
    const Reduction& it = column.reduction;
    if (it.asks != Asks::for_row) return it.asks == Asks::for_group;
    const Column& argument = program_.columns[it.argument];
    return (it.fold == Fold::maximum && column.type.kind == Kind::boolean) ||
           (it.fold == Fold::minimum && argument.name.empty() && argument.has_formula() &&
            program_.nodes[argument.versions[0].formula].op == Op::constant);
  }

  void add_rows(Step& parent, ColumnId id, const Place& place, int depth) {
    const Column& column = program_.columns[id];
    const Reduction& reduction = column.reduction;
    if (!context_.schedule.in_force(id, place.evaluator.epoch())) return;
    if (only_arranges(column)) return;
    for (const ColumnId count : reduction.counts()) add_read(parent, count, place, depth);
    for (const auto* list : {&reduction.probe, &reduction.captures}) {
      for (const ColumnId each : *list) add_read(parent, each, place, depth);
    }
    const TableId inner = program_.columns[reduction.argument].table;
    const Value value = place.evaluator.cell(id);
    const std::vector<RowIndex> rows = reference_.rows_taken(id, place.row);
    const bool is_long = rows.size() > most_unfolded_rows || column.recurrence != none;
    const bool is_of_earlier_steps = reduction.asks == Asks::for_row && reduction.extent == Extent::rows;
    if (is_of_earlier_steps && rows.empty()) return;
    const auto contribution = [&](RowIndex row) {
      RowEvaluator evaluator = reference_.pair(id, row, place.row);
      return row_step(column, {inner, row, evaluator}, depth - (is_long ? 1 : 0));
    };
    if (rows.size() == 1 && !is_long && (reduction.fold == Fold::first || reduction.fold == Fold::last))
      return parent.steps.push_back(contribution(rows[0]));

    constexpr std::array picks{"the first ", "the last ", "the lowest ", "the highest "};
    Step step{
        fmt::format("{} over {}{} of {}", kind_of(reduction.fold).noun,
                    reduction.picks.empty() ? "" : picks[static_cast<size_t>(reduction.picks.back().is)],
                    counted(rows.size(), "row"), program_.tables[inner].name),
        {},
        value.state == State::missing ? "nothing" : show(value, column.type)};
    step.version =
        is_of_earlier_steps ? "the steps before this one" : "for " + one_line(program_.sources, column.span);
    if (const auto time = time_of(reduction, place)) step.notes.push_back(*time);
    if (!is_long || depth > 0) {
      for (const RowIndex row : rows) step.steps.push_back(contribution(row));
    } else if (!rows.empty()) {
      const Frame& frame = reference_.table(inner).frame;
      for (const RowIndex row : rows.size() == 1 ? rows : std::vector{rows.front(), rows.back()}) {
        const std::string line =
            describe(step.lines.emplace_back(context_.place_of(inner, frame.origins[row])));
        step.notes.push_back(fmt::format("{}{}{}",
                                         rows.size() == 1      ? ""
                                         : row == rows.front() ? "first: "
                                                               : "last: ",
                                         context_.name_row(frame, row),
                                         line.empty() ? "" : " (" + line + ")"));
      }
      step.notes.emplace_back("folded; a greater `--depth` opens it");
    }
    parent.steps.push_back(std::move(step));
  }

  /// The range or the group that the rows are taken from, if it is not this row's own period.
  std::optional<std::string> time_of(const Reduction& reduction, const Place& place) const {
    const TimeRange range =
        reduction.until != none ? TimeRange{reduction.instant, reduction.until} : reduction.expects;
    if (range.from == none) return std::nullopt;
    const Type& type = program_.columns[range.from].type;
    return fmt::format("from {} until {}", show(place.evaluator.cell(range.from), type),
                       show(place.evaluator.cell(range.until), type));
  }

  Step row_step(const Column& column, const Place& place, int depth) {
    const Reduction& reduction = column.reduction;
    const ColumnId id = ungated(program_, reduction.argument);
    const Column& argument = program_.columns[id];
    Step step;
    if (!argument.name.empty()) {
      step = cell(id, place, depth);
    } else {
      const Value value = reduction.fold == Fold::fit ? Value{} : place.evaluator.cell(id);
      step = {"a row of " + program_.tables[place.table].name,
              {},
              reduction.fold == Fold::fit     ? ""
              : value.state == State::missing ? "left out"
                                              : show(value, column.type)};
      if (reduction.extent == Extent::one) step.version = "for " + one_line(program_.sources, argument.span);
      step.source = describe(
          step.lines.emplace_back(context_.place_of(place.table, frame_of(place).origins[place.row])));
      add_read(step, id, place, depth);
    }
    const bool order_chooses =
        reduction.asks == Asks::for_rows && (reduction.fold == Fold::first || reduction.fold == Fold::last ||
                                             reduction.extent == Extent::leading || !reduction.picks.empty());
    for (const SortKey& key : order_chooses ? reduction.order : std::vector<SortKey>{}) {
      const Column& by = program_.columns[key.column];
      step.notes.push_back(
          fmt::format("in the order, `{}` is {}",
                      by.name.empty() ? one_line(program_.sources, by.span) : program_.full_name(key.column),
                      show(place.evaluator.cell(key.column), by.type)));
    }
    step.row = context_.name_row(frame_of(place), place.row);
    return step;
  }

  /// Each run of the cases that were not taken, if the formula has too many to read.
  std::vector<std::pair<Span, std::string>> cases_left_out(const Version& version,
                                                           const std::set<NodeId>& taken) const {
    constexpr ptrdiff_t most_cases = 8;
    std::vector<Mention> cases;
    std::ranges::copy_if(version.mentions, std::back_inserter(cases), [&](const Mention& it) {
      return it.is == Mention::Is::chosen_case && !taken.contains(it.node);
    });
    if (std::ssize(cases) <= most_cases) return {};
    std::ranges::sort(cases, {}, [](const Mention& it) { return it.span.begin; });
    std::vector<std::pair<Span, std::string>> runs;
    for (const Mention& each : cases) {
      if (!runs.empty() && each.span.begin < runs.back().first.end) continue;
      Span gap = each.span;
      gap.end = std::exchange(gap.begin, runs.empty() ? gap.begin : runs.back().first.end);
      if (runs.empty() || !one_line(program_.sources, gap).empty()) runs.emplace_back(each.span, "…");
      runs.back().first.end = each.span.end;
    }
    return runs;
  }

  void fill_in(Step& step, const Version& version, const std::set<NodeId>& taken,
               RowEvaluator& evaluator) const {
    std::vector<std::pair<Span, std::string>> values = cases_left_out(version, taken);
    step.formula = excerpt(program_.sources, version.text, values);
    const size_t left_out = values.size();
    for (const auto& [is, span, node, type] : version.mentions) {
      if (!taken.contains(node)) continue;
      const Node& it = program_.nodes[node];
      const std::vector<Version>& versions =
          program_.columns[it.op == Op::column ? it.detail : it.owner].versions;
      const std::string value = show(evaluator.evaluate(node), type,
                                     it.op == Op::column && versions.size() == 1 ? versions[0].places : 0);
      if (is == Mention::Is::value)
        values.emplace_back(span, value.starts_with('-') ? "(" + value + ")" : value);
      if (is == Mention::Is::condition)
        step.notes.push_back(fmt::format("`{}` is {}", one_line(program_.sources, span), value));
      if (is == Mention::Is::chosen_case)
        step.notes.push_back(fmt::format("the case is `{}`", one_line(program_.sources, span)));
    }
    std::ranges::sort(values, {},
                      [](const auto& each) { return std::pair(each.first.begin, ~each.first.end); });
    step.filled = excerpt(program_.sources, version.text, values);
    if (values.size() == left_out || step.filled == step.value) step.filled.clear();
  }

  Context& context_;
  const Program& program_;
  Reference& reference_;
  std::set<std::pair<ColumnId, size_t>> shown_;
  std::map<ColumnId, bool> approximate_;
  size_t steps_ = 0;
};

}  // namespace

std::vector<NodeId> nodes_taken(const Program& program, NodeId formula, RowEvaluator& evaluator) {
  std::vector<NodeId> taken;
  std::set<NodeId> seen;
  for (std::vector<NodeId> pending{formula}; !pending.empty();) {
    const NodeId id = pending.back();
    pending.pop_back();
    if (id == none || !seen.insert(id).second) continue;
    const Node& node = program.nodes[taken.emplace_back(id)];
    if (node.op == Op::choose && program.nodes[node.operands[0]].unknown_depth == 0) {
      const Value condition = evaluator.evaluate(node.operands[0]);
      if (condition.is_present()) pending.push_back(node.operands[condition.number != 0 ? 1 : 2]);
      pending.push_back(node.operands[0]);
    } else {
      pending.insert(pending.end(), node.operands.rbegin(), node.operands.rend());
    }
  }
  return taken;
}

Step derive(Context& context, Reference& reference, ColumnId column, size_t row, int depth) {
  const TableId table = context.program.columns[column].table;
  RowEvaluator evaluator = reference.row(table, row);
  Step step = Deriver(context, reference).cell(column, {table, row, evaluator}, depth);
  step.row = context.name_row(reference.table(table).frame, row);
  return step;
}

}  // namespace tariffc::audit
