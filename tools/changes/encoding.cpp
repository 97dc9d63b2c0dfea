#include "tools/changes/encoding.h"

#include <fmt/core.h>

#include "runtime/numbers/decimal.h"
#include "runtime/program/reads.h"

namespace tariffc::audit {
namespace {

z3::expr floor_of(const z3::expr& value) {
  return z3::to_real(z3::expr(value.ctx(), Z3_mk_real2int(value.ctx(), value)));
}
z3::expr size_of(const z3::expr& value) { return z3::ite(value < 0, -value, value); }

z3::expr rounded(const z3::expr& steps, Rounding mode) {
  const z3::expr half = steps.ctx().real_val(1, 2);
  switch (mode) {
    case Rounding::floor: return floor_of(steps);
    case Rounding::ceiling: return -floor_of(-steps);
    case Rounding::truncate: return z3::ite(steps < 0, -floor_of(-steps), floor_of(steps));
    case Rounding::half_away: return z3::ite(steps < 0, -floor_of(half - steps), floor_of(steps + half));
    case Rounding::half_even: break;
  }
  const z3::expr up = floor_of(steps + half);
  return z3::ite(up == steps + half, 2 * floor_of(up / 2), up);
}

/// Whether a formula can only give whole numbers, as what `count` adds up does.
bool is_counting(const Program& program, NodeId id) {
  const Node& node = program.nodes[id];
  if (node.op == Op::choose)
    return is_counting(program, node.operands[1]) && is_counting(program, node.operands[2]);
  return node.op == Op::missing || node.op == Op::fail ||
         (node.op == Op::constant && is_whole(node.constant) && node.constant >= 0);
}

bool is_count(const Program& program, const Column& column) {
  if (column.role != Role::reduction || column.reduction.fold != Fold::sum) return false;
  const Column& argument = program.columns[column.reduction.argument];
  return argument.role == Role::step && is_counting(program, argument.versions[0].formula);
}

bool takes_own_row(const Reduction& it) {
  return it.extent == Extent::rows ? it.from <= 0 && it.to >= 0
                                   : it.extent != Extent::prior_span && it.extent != Extent::ranked_ahead;
}

}  // namespace

Rational value_in(const z3::model& model, const z3::expr& term) {
  const z3::expr value = model.eval(term, true);
  if (value.is_numeral()) return Rational(Z3_get_numeral_string(value.ctx(), value));
  std::string digits = value.is_algebraic() ? value.get_decimal_string(12) : "0";
  std::erase(digits, '?');
  return parse_decimal(digits).value_or(Decimal{}).value();
}

Encoding::Encoding(z3::context& z3, Meanings& meanings, Down down, const Situation* situation)
    : z3_(z3), meanings_(meanings), down_(down), situation_(situation) {}

z3::expr Encoding::number(const Rational& value) const { return z3_.real_val(value.get_str().c_str()); }
z3::expr Encoding::truth(const z3::expr& condition) const { return z3::ite(condition, number(1), number(0)); }

z3::expr Encoding::differ(const Symbolic& a, const Symbolic& b) const {
  return a.failed != b.failed ||
         (!a.failed && (a.missing != b.missing || (!a.missing && a.value != b.value)));
}

z3::solver Encoding::solver(unsigned effort) const {
  z3::solver solver(z3_);
  solver.set("rlimit", effort);
  for (const z3::expr& fact : facts_) solver.add(fact);
  return solver;
}

Symbolic Encoding::given(const std::string& name, Side side, ColumnId id) {
  const Program& program = *meanings_.programs[side];
  const Column& column = program.columns[id];
  const bool is_read = column.role == Role::input || column.role == Role::key || column.role == Role::start ||
                       column.role == Role::end;
  const auto flag = [&](bool possible, const char* what) {
    return possible ? z3_.bool_const((name + what).c_str()) : z3_.bool_val(false);
  };
  // A name whose type differs between the sides is two givens.
  const std::string key =
      fmt::format("{} {} {} {}", name, static_cast<int>(column.type.kind), column.type.optional, is_read);
  const auto [entry, added] =
      givens.try_emplace(key, Given{{z3_.real_const(key.c_str()), flag(column.type.optional, " is missing"),
                                     flag(!is_read && down_ != Down::to_inputs, " fails")}});
  entry->second.columns[side].push_back(id);
  const z3::expr& value = entry->second.cell.value;
  if (added && column.type.kind == Kind::boolean) facts_.push_back(value == 0 || value == 1);
  if (added && column.type.kind != Kind::boolean &&
      (column.type.kind != Kind::number || column.role == Role::key))
    facts_.push_back(z3::is_int(value));
  if (added && is_count(program, column)) facts_.push_back(z3::is_int(value) && value >= 0);
  if (column.type.enumeration != none) {
    z3::expr is_member = z3_.bool_val(false);
    const std::string& enumeration = program.enumerations[column.type.enumeration].name;
    for (const Program* each : meanings_.programs) {
      const auto same = std::ranges::find(each->enumerations, enumeration, &Enumeration::name);
      for (size_t i = 0; same != each->enumerations.end() && i < same->members.size(); ++i) {
        is_member = is_member || value == number(meanings_.of_text(same->members[i]));
      }
    }
    facts_.push_back(is_member);
  }
  if (column.role == Role::end) {
    const Table& table = program.tables[column.table];
    const z3::expr length = value - of_column(side, table.start).value;
    const bool is_fixed = table.timing == Timing::regular && table.grain.seconds != 0 &&
                          seconds_per_hour % table.grain.seconds == 0;
    facts_.push_back(is_fixed ? length == number(table.grain.seconds) : length > 0);
  }
  return entry->second.cell;
}

/// What the second's argument must be multiplied by to give the first's, in every row.
std::optional<Rational> Encoding::ratio_of_arguments(
    const std::array<std::pair<Side, ColumnId>, 2>& reductions) {
  constexpr unsigned brief = 300'000;
  Encoding rows(z3_, meanings_);
  std::vector<Symbolic> cells;
  std::vector<std::set<std::string>> bases;
  for (const auto& [side, id] : reductions) {
    const ColumnId argument = meanings_.programs[side]->columns[id].reduction.argument;
    cells.push_back(rows.of_column(side, argument));
    bases.push_back(meanings_.basis_of(side, argument));
    if (meanings_.programs[side]->columns[argument].is_dated())
      bases.back().insert(meanings_.name_of(side, argument));
  }
  // A row in which an argument is not in force is passed over or fails, whatever its formula would give.
  if (bases[0] != bases[1]) return std::nullopt;
  const auto is_ratio = [&](const Rational& ratio) {
    z3::solver solver = rows.solver(brief);
    solver.add(differ(cells[0], {cells[1].value * number(ratio), cells[1].missing, cells[1].failed}));
    return solver.check() == z3::unsat;
  };
  if (is_ratio(1)) return 1;
  const Reduction& reduction =
      meanings_.programs[reductions[0].first]->columns[reductions[0].second].reduction;
  if (reduction.fold != Fold::sum || !reduction.picks.empty()) return std::nullopt;
  z3::solver solver = rows.solver(brief);
  solver.add(!cells[1].failed && !cells[1].missing && cells[1].value != 0);
  if (solver.check() != z3::sat || value_in(solver.get_model(), cells[1].value) == 0) return std::nullopt;
  const Rational ratio =
      value_in(solver.get_model(), cells[0].value) / value_in(solver.get_model(), cells[1].value);
  return is_ratio(ratio) ? std::optional(ratio) : std::nullopt;
}

/// Reductions over the same rows are one given if their arguments can be proved equal, or in proportion.
Symbolic Encoding::of_reduction(Side side, ColumnId id) {
  const Column& column = meanings_.programs[side]->columns[id];
  const auto given_for = [&](Side each, ColumnId reduction) {
    return given(fmt::format("fold {}", meanings_.of_column(each, reduction)), each, reduction);
  };
  if (column.reduction.fold == Fold::fit) return given_for(side, id);
  if (down_ == Down::to_inputs) {
    if (!takes_own_row(column.reduction) || !open_.emplace(side, id).second)
      return {number(0), z3_.bool_val(true), z3_.bool_val(false)};
    const Symbolic only = of_column(side, column.reduction.argument);
    open_.erase({side, id});
    return only;
  }
  auto& kinds = reductions_[meanings_.of_reach(side, column)];
  for (const auto& [other_side, other] : kinds) {
    if (meanings_.of_column(other_side, other) == meanings_.of_column(side, id)) return given_for(side, id);
  }
  for (const auto& [other_side, other] : kinds) {
    const auto ratio =
        other_side == side ? std::nullopt : ratio_of_arguments({{{side, id}, {other_side, other}}});
    if (!ratio) continue;
    const Symbolic theirs = given_for(other_side, other);
    return {theirs.value * number(*ratio), theirs.missing, theirs.failed};
  }
  kinds.emplace_back(side, id);
  return given_for(side, id);
}

Symbolic Encoding::of_column(Side side, ColumnId id) {
  const Column& column = meanings_.programs[side]->columns[id];
  if (column.role == Role::reduction) return of_reduction(side, id);
  if (column.role == Role::step) return of_node(side, column.versions[0].formula);
  if (down_ == Down::to_inputs && column.source != none) return of_column(side, column.source);
  if (column.has_formula() && down_ != Down::to_names) {
    const int32_t version = situation_->version(side, id);
    return version == none ? present(number(0), z3_.bool_val(true))
                           : of_node(side, column.versions[version].formula);
  }
  if (column.role == Role::parameter && !column.is_dated() && meanings_.twin_of(side, id) == none)
    return of_node(side, column.versions[0].formula);
  return given(fmt::format("column {}", meanings_.of_column(side, id)), side, id);
}

Symbolic Encoding::of_node(Side side, NodeId id) {
  if (const auto known = nodes_[side].find(id); known != nodes_[side].end()) return known->second;
  const Node& node = meanings_.programs[side]->nodes[id];
  if (node.op != Op::root) return nodes_[side].emplace(id, compute(side, node)).first->second;
  // A search is a function of all that it reads, and is known only by its structure.
  std::vector<z3::expr> operands;
  for (const NodeId read : reading_nodes(*meanings_.programs[side], id)) {
    const Symbolic cell = of_node(side, read);
    operands.insert(operands.end(), {cell.value, truth(cell.missing), truth(cell.failed)});
  }
  return opaque(fmt::format("root {}", meanings_.of_node(side, id)), operands, z3_.bool_val(false));
}

Symbolic Encoding::compute(Side side, const Node& node) {
  switch (node.op) {
    case Op::constant: return present(number(meanings_.of_constant(side, node)), z3_.bool_val(false));
    case Op::missing: return {number(0), z3_.bool_val(true), z3_.bool_val(false)};
    case Op::column: return of_column(side, node.detail);
    case Op::fail: return present(number(0), z3_.bool_val(true));
    case Op::is_missing: {
      const Symbolic operand = of_node(side, node.operands[0]);
      return present(truth(operand.missing), operand.failed);
    }
    case Op::choose: {
      const Symbolic condition = of_node(side, node.operands[0]);
      const Symbolic yes = of_node(side, node.operands[1]);
      const Symbolic no = of_node(side, node.operands[2]);
      const z3::expr taken = condition.value != 0;
      return {z3::ite(taken, yes.value, no.value), z3::ite(taken, yes.missing, no.missing),
              condition.failed || z3::ite(taken, yes.failed, no.failed)};
    }
    case Op::logical_not:
    case Op::negate:
    case Op::absolute:
    case Op::add:
    case Op::subtract:
    case Op::multiply:
    case Op::divide:
    case Op::minimum:
    case Op::maximum:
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
  std::vector<z3::expr> operands;
  z3::expr failed = z3_.bool_val(false);
  for (const NodeId id : node.operands) {
    if (id == none) break;
    const Symbolic operand = of_node(side, id);
    operands.push_back(operand.value);
    failed = failed || operand.failed;
  }
  return operate(node, operands, failed);
}

Symbolic Encoding::operate(const Node& node, const std::vector<z3::expr>& operands, const z3::expr& failed) {
  const z3::expr& a = operands.front();
  const z3::expr& b = operands.back();
  switch (node.op) {
    case Op::logical_not: return present(truth(a == 0), failed);
    case Op::negate: return present(-a, failed);
    case Op::absolute: return present(size_of(a), failed);
    case Op::add: return present(a + b, failed);
    case Op::subtract: return present(a - b, failed);
    case Op::multiply: return present(a * b, failed);
    case Op::divide: return present(a / b, failed || b == 0);
    case Op::minimum: return present(z3::ite(b < a, b, a), failed);
    case Op::maximum: return present(z3::ite(a < b, b, a), failed);
    case Op::less: return present(truth(a < b), failed);
    case Op::less_or_equal: return present(truth(a <= b), failed);
    case Op::equal: return present(truth(a == b), failed);
    case Op::round: return present(rounded(a / b, static_cast<Rounding>(node.detail)) * b, failed || b <= 0);
    case Op::whole: return present(a, failed || !z3::is_int(a) || size_of(a) > number(INT64_MAX));
    case Op::constant:
    case Op::missing:
    case Op::column:
    case Op::fail:
    case Op::choose:
    case Op::is_missing:
    case Op::date_function:
    case Op::approximate:
    case Op::unknown:
    case Op::search:
    case Op::root: break;
  }
  Symbolic result = opaque(fmt::format("op {} {}", static_cast<int>(node.op), node.detail), operands, failed);
  if (node.op == Op::date_function) facts_.push_back(z3::is_int(result.value));
  return result;
}

Symbolic Encoding::opaque(const std::string& name, const std::vector<z3::expr>& operands,
                          const z3::expr& failed) const {
  z3::sort_vector domain(z3_);
  z3::expr_vector arguments(z3_);
  for (const z3::expr& operand : operands) {
    domain.push_back(z3_.real_sort());
    arguments.push_back(operand);
  }
  return present(z3_.function(name.c_str(), domain, z3_.real_sort())(arguments),
                 failed || z3_.function((name + " fails").c_str(), domain, z3_.bool_sort())(arguments));
}

}  // namespace tariffc::audit
