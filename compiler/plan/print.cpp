#include "compiler/plan/print.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace tariffc {
namespace {

class Printer {
 public:
  explicit Printer(const Program& program) : program_(program) {}

  std::string text;
  std::vector<const Compute*> kernels;

  void operator()(const Hold& step) { line("hold " + table(step.table)); }

  void operator()(const Group& step) {
    line(fmt::format("{} {} from {}",
                     step.is_fed       ? "feed"
                     : step.makes_rows ? "rows of"
                                       : "totals of",
                     table(step.table), table(program_.tables[step.table].sources()[step.source])));
    for (const ColumnId id : step.totals) line("  " + describe(id));
  }

  void operator()(const Compute& step) {
    kernels.push_back(&step);
    line(fmt::format("{} on {}", step.carried.empty() ? "kernel" : "recurrence", table(step.table)));
    line("  reads   " + names(step.inputs));
    for (const ColumnId id : step.carried) line("  carries " + describe(id));
    line("  writes  " + names(step.outputs));
  }

  void operator()(const Reduce& step) {
    line(fmt::format("reduce on {}: {}", table(program_.columns[step.column].table), describe(step.column)) +
         (step.is_shared ? ", shared" : ""));
    if (step.pairs.table != none && program_.columns[step.column].reduction.fold != Fold::fit)
      nested([&] { (*this)(step.pairs); });
  }

  void operator()(const Observe& /*step*/) {}

  void print(const Plan& plan, size_t at) {
    const Stage& stage = plan.stages[at];
    const auto body = [&] {
      for (const Exchange& each : plan.exchanges) {
        if (each.to == at) line(describe(each));
      }
      for (const Step& step : stage.steps) std::visit(*this, step.work);
      for (const TableId id : stage.delivers) line("deliver " + table(id));
    };
    line(fmt::format("{}. {}", at + 1, describe(stage)));
    nested(body);
  }

 private:
  void line(const std::string& words) { text += indent_ + words + "\n"; }
  const std::string& table(TableId id) const { return program_.tables[id].name; }

  template <class Print>
  void nested(Print print) {
    indent_ += "  ";
    print();
    indent_.resize(indent_.size() - 2);
  }

  /// A column that the compiler made is its owner's name and a number.
  std::string name(ColumnId id) {
    const Column& column = program_.columns[id];
    if (!column.name.empty()) return column.name;
    if (column.role == Role::start || column.role == Role::end)
      return column.role == Role::start ? "(start)" : "(end)";
    const size_t number = numbers_.try_emplace(id, numbers_.size() + 1).first->second;
    return fmt::format("{}#{}", program_.columns[column.owner].name, number);
  }

  std::string names(const std::vector<ColumnId>& ids) {
    std::string list;
    for (const ColumnId id : ids) list += (list.empty() ? "" : ", ") + name(id);
    return list.empty() ? "nothing" : list;
  }

  std::string describe(const Stage& stage) {
    const Partitioning& partitioning = stage.partitioning;
    if (partitioning.is == Partitioning::Is::whole) return "whole tables";
    if (partitioning.is == Partitioning::Is::in_order)
      return stage.reads == none
                 ? table(partitioning.keys.begin()->first) + " in the order read"
                 : (stage.steps.empty() && stage.delivers.empty() ? "read " : "stream ") + table(stage.reads);
    std::vector<std::string> tables;
    tables.reserve(partitioning.keys.size());
    for (const auto& [id, keys] : partitioning.keys)
      tables.push_back(table(id) + (keys.empty() ? "" : " by " + names(keys)));
    return fmt::format(
        "partitions of {}{}", fmt::join(tables, "; "),
        partitioning.period ? "; each " + tariffc::describe(*partitioning.period) + " apart" : "");
  }

  std::string describe(const Exchange& exchange) {
    std::vector<ColumnId> columns = exchange.columns;
    for (const ColumnId id : spine_of(program_.tables[exchange.table])) std::erase(columns, id);
    return fmt::format(
        "{} {} from {}{}", exchange.gathers ? "gather" : "take", table(exchange.table),
        exchange.from == Exchange::whole_tables ? "the whole tables" : std::to_string(exchange.from + 1),
        columns.empty() ? "" : ": " + names(columns));
  }

  static std::string extent(const Reduction& it) {
    const auto offset = [](int64_t rows) {
      return std::abs(rows) == unbounded_rows ? "" : std::to_string(rows);
    };
    switch (it.extent) {
      case Extent::all: return "all rows";
      case Extent::one: return "the one row";
      case Extent::holding: return "rows at one moment";
      case Extent::overlapping: return it.until == none ? "rows in the period" : "rows in a range";
      case Extent::rows: return fmt::format("rows {}..{}", offset(it.from), offset(it.to));
      case Extent::leading: return fmt::format("the first {} rows", it.to);
      case Extent::ranked_ahead: return "rows ranked ahead";
      case Extent::last_span: return "the last " + tariffc::describe(it.span);
      case Extent::prior_span: break;
    }
    return "the previous " + tariffc::describe(it.span);
  }

  std::string describe(ColumnId id) {
    constexpr std::array picks{"first", "last", "lowest", "highest"};
    const Reduction& it = program_.columns[id].reduction;
    std::string words = name(id);
    words += fmt::format(" = {} of {}.{} over {}", kind_of(it.fold).name,
                         table(program_.columns[it.argument].table), name(it.argument), extent(it));
    if (!it.partition.empty()) words += " by " + names(it.partition);
    for (const SortKey& key : it.order) {
      words += (&key == it.order.data() ? " in order of " : ", ") + name(key.column) +
               (key.descending ? " descending" : "");
    }
    for (const Pick& pick : it.picks)
      words += fmt::format(", the {} {}", picks[static_cast<size_t>(pick.is)], name(pick.count));
    return words;
  }

  const Program& program_;
  std::string indent_;
  std::map<ColumnId, size_t> numbers_;
};

Printer walk(const Program& program, const Plan& plan) {
  Printer printer(program);
  for (size_t at = 0; at < plan.stages.size(); ++at) printer.print(plan, at);
  return printer;
}

}  // namespace

std::string print_plan(const Program& program, const Plan& plan) { return walk(program, plan).text; }
std::vector<const Compute*> kernels_of(const Program& program, const Plan& plan) {
  return walk(program, plan).kernels;
}

}  // namespace tariffc
