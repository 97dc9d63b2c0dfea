#include "tools/audit/proof.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <random>
#include <set>

#include "runtime/evaluate/row.h"
#include "runtime/numbers/decimal.h"
#include "runtime/program/excerpt.h"
#include "tools/audit/deadline.h"
#include "tools/audit/encoding.h"

namespace tariffc::audit {
namespace {

constexpr const char* out_of_time = "the solver ran out of time";
constexpr unsigned proof_milliseconds = 2000;
constexpr unsigned tidying_milliseconds = 150;

/// By the name of each given.
using Assignment = std::map<std::string, Value>;

class Prover {
 public:
  Prover(Meanings& meanings, const std::array<Context*, 2>& contexts, const std::array<ColumnId, 2>& columns)
      : meanings_(meanings),
        contexts_(contexts),
        columns_(columns),
        deep_(z3_, meanings, {&contexts[0]->schedule, &contexts[1]->schedule}) {}

  Proof prove(bool with_solver) {
    const Symbolic old_cell = deep_.of_node(0, formula(0));
    const Symbolic new_cell = deep_.of_node(1, formula(1));
    if (!with_solver)
      return (reach_apart() ? std::nullopt : search()).value_or(Proof{Proof::Is::undecided, out_of_time});
    Encoding shallow(z3_, meanings_);
    const Symbolic old_own = shallow.of_node(0, formula(0));
    if (is_impossible(shallow, shallow.differ(old_own, shallow.of_node(1, formula(1))),
                      proof_milliseconds / 4))
      return {Proof::Is::equal};

    z3::solver solver = deep_.solver(proof_milliseconds);
    solver.add(deep_.differ(old_cell, new_cell));
    const z3::check_result result = solver.check();
    if (result == z3::unsat) return {.is = Proof::Is::equal, .rests_on_options = deep_.rests_on_options};
    if (reach_apart())
      return {Proof::Is::undecided,
              "the two sides read other rows in different ways; run both on data to see the effect"};
    if (result == z3::sat) {
      if (auto proof = confirm(tidy(solver, !old_cell.failed && !new_cell.failed))) return *proof;
    }
    if (auto proof = search()) return *proof;
    return {Proof::Is::undecided,
            result == z3::sat ? "no example in short decimals was confirmed" : out_of_time};
  }

 private:
  NodeId formula(Side side) const {
    return contexts_[side]
        ->program.columns[columns_[side]]
        .versions[contexts_[side]->schedule.version(columns_[side], 0)]
        .formula;
  }

  static Side side_of(const Given& given) { return given.columns[1].empty() ? 0 : 1; }
  const Program& program_of(const Given& given) const { return *meanings_.programs[side_of(given)]; }
  const Column& column_of(const Given& given) const {
    return program_of(given).columns[given.columns[side_of(given)][0]];
  }

  /// Whether each side has a reduction of its own over one table. Their values may be tied to each
  /// other in ways that the solver cannot see, unless they only pick out different inputs.
  bool reach_apart() const {
    std::array<std::multimap<std::string, std::string>, 2> own;
    for (const auto& [name, given] : deep_.givens) {
      const Column& column = column_of(given);
      if (column.role != Role::reduction || !given.columns[1 - side_of(given)].empty()) continue;
      const Column& argument = program_of(given).columns[column.reduction.argument];
      own[side_of(given)].emplace(program_of(given).tables[argument.table].name,
                                  argument.role == Role::input ? argument.name : "");
    }
    return std::ranges::any_of(own[0], [&](const auto& old_one) {
      const auto [first, last] = own[1].equal_range(old_one.first);
      return std::any_of(first, last, [&](const auto& new_one) {
        return old_one.second.empty() || new_one.second.empty() || old_one.second == new_one.second;
      });
    });
  }

  static bool is_impossible(const Encoding& encoding, const z3::expr& condition, unsigned milliseconds) {
    z3::solver solver = encoding.solver(milliseconds);
    solver.add(condition);
    return solver.check() == z3::unsat;
  }

  /// The first period of the day on which the sides are compared.
  Period usual_period() const {
    const Program& program = contexts_[1]->program;
    const Table& table = program.tables[program.columns[columns_[1]].table];
    const Date date =
        std::clamp<Date>(contexts_[1]->schedule.dating().as_of.value_or(0), 10957, 47000);  // 2000 to 2098
    return program.zone.period_at(program.zone.midnight(date),
                                  table.timing == Timing::regular ? table.grain : Grain{seconds_per_hour});
  }

  static Rational value_in(const z3::model& model, const z3::expr& term) {
    const z3::expr value = model.eval(term, true);
    if (value.is_numeral()) return Rational(Z3_get_numeral_string(value.ctx(), value));
    std::string digits = value.is_algebraic() ? value.get_decimal_string(12) : "0";
    std::erase(digits, '?');
    return parse_decimal(digits).value_or(Decimal{}).value();
  }

  /// Moves the solver's example towards one that a person would have chosen, a value at a time.
  Assignment tidy(z3::solver& solver, const z3::expr& computable) {
    z3::model model = solver.get_model();
    solver.set("timeout", tidying_milliseconds);
    const auto prefer = [&](const z3::expr& wish) {
      solver.push();
      solver.add(wish);
      if (model.eval(wish, true).is_true()) return true;
      const bool granted = solver.check() == z3::sat;
      if (granted) model = solver.get_model();
      if (!granted) solver.pop();
      return granted;
    };
    for (const auto& [name, given] : deep_.givens) prefer(!given.cell.failed);
    prefer(computable);
    for (const auto& [name, given] : deep_.givens) {
      const Column& column = column_of(given);
      prefer(!given.cell.missing);
      if (column.role == Role::start || column.role == Role::end) {
        prefer(given.cell.value ==
               deep_.number(column.role == Role::start ? usual_period().start : usual_period().end));
      } else if (column.type.kind == Kind::number) {
        const z3::expr one = deep_.number(column.type.unit.factor);
        if (!prefer(given.cell.value >= one && given.cell.value <= 100 * one)) prefer(given.cell.value >= 0);
      }
    }
    for (const auto& [name, given] : deep_.givens) {
      const Type& type = column_of(given).type;
      const Rational near = value_in(model, given.cell.value);
      bool is_short = type.kind != Kind::number;
      for (int places = 0; places <= printed_places && !is_short; ++places) {
        for (const Rounding mode : {Rounding::floor, Rounding::ceiling}) {
          is_short = is_short ||
                     prefer(given.cell.value ==
                            deep_.number(round_to(near, type.unit.factor * power_of_ten(-places), mode)));
        }
      }
    }
    Assignment assignment;
    for (const auto& [name, given] : deep_.givens) {
      assignment[name] = model.eval(given.cell.missing, true).is_true()
                             ? Value{}
                             : Value::of(value_in(model, given.cell.value));
    }
    return assignment;
  }

  /// Tries small whole numbers, for when the solver has nothing to offer.
  std::optional<Proof> search() {
    std::mt19937 random(1);
    for (unsigned trial = 0; trial < 300; ++trial) {
      Assignment assignment;
      for (const auto& [name, given] : deep_.givens) {
        const Column& column = column_of(given);
        const Type& type = column.type;
        const int64_t draw =
            static_cast<int64_t>(random() % (trial < 150 ? 12 : 200)) - (trial % 3 == 2 ? 6 : 0);
        Rational value = draw * type.unit.factor;
        if (type.kind == Kind::boolean) value = draw & 1;
        if (type.kind == Kind::date) value = date_of(usual_period().start) + draw;
        if (type.kind == Kind::timestamp) {
          value = column.role == Role::end
                      ? usual_period().end
                      : usual_period().start + (column.role == Role::start ? 0 : draw * seconds_per_hour);
        }
        if (type.enumeration != none) {
          const std::vector<std::string>& members = program_of(given).enumerations[type.enumeration].members;
          value = meanings_.of_text(members[random() % members.size()]);
        }
        assignment[name] = Value::of(value);
      }
      if (auto proof = confirm(assignment)) return proof;
    }
    return std::nullopt;
  }

  /// A value in the terms of one side's run.
  Value localize(Side side, const Type& type, Value value) {
    if (type.kind != Kind::text || !value.is_present()) return value;
    const int64_t number = value.number.get_num().get_si();
    return Value::of(contexts_[side]->texts.number_of(
        meanings_.text_numbered(number).value_or(fmt::format("other text {}", number))));
  }

  std::string show(Side side, const Value& value, const Type& type) const {
    if (!value.is_present())
      return value.is_failed() ? "an error: " + contexts_[side]->failures.causes({value.failure})[0].reason()
                               : "missing";
    if (type.kind == Kind::calendar) return "a calendar";
    const int places =
        type.kind == Kind::number ? decimal_places(value.number / type.unit.factor).value_or(0) : 0;
    return contexts_[side]->show_with_unit(value, type, std::min(places, 40));
  }

  std::string label_of(const Given& given) const {
    const Column& column = column_of(given);
    const Program& program = program_of(given);
    if (column.role == Role::start || column.role == Role::end)
      return column.role == Role::start ? "the row's start" : "the row's end";
    if (column.role != Role::reduction) return column.name;
    const Column& argument = program.columns[column.reduction.argument];
    const bool counts =
        column.reduction.fold == Fold::sum && argument.name.empty() && column.type.unit.dimension.empty();
    const std::string text = one_line(program.sources, column.span);
    const bool is_whole_call =
        column.reduction.fold != Fold::sum || text.starts_with("sum(") || text.starts_with("count(");
    return is_whole_call ? text : fmt::format("the {} in {}", counts ? "count" : "total", text);
  }

  /// Works both sides out on the reference evaluator.
  std::optional<Proof> confirm(const Assignment& assignment) {
    Proof proof{Proof::Is::different};
    std::array<Value, 2> results;
    std::set<std::string> used;
    for (Side side = 0; side < 2; ++side) {
      const Program& program = contexts_[side]->program;
      const Column& column = program.columns[columns_[side]];
      Frame frame{column.table == none ? 0 : column.table, {{}}};
      if (program.tables.empty()) return std::nullopt;
      for (const ColumnId id : spine_of(program.tables[frame.table])) {
        frame.columns[id] = Vector::filled(1, localize(side, program.columns[id].type, Value::of(0)));
      }
      results[side] = RowEvaluator(*contexts_[side], frame, 0, [&](ColumnId id) -> std::optional<Value> {
                        for (const auto& [name, given] : deep_.givens) {
                          if (std::ranges::count(given.columns[side], id) == 0) continue;
                          used.insert(name);
                          return localize(side, program.columns[id].type, assignment.at(name));
                        }
                        return std::nullopt;
                      }).cell(columns_[side]);
      proof.results[side] = show(side, results[side], column.type);
    }
    const Kind kind = contexts_[0]->program.columns[columns_[0]].type.kind;
    const bool same_value = kind == Kind::text || kind == Kind::calendar
                                ? proof.results[0] == proof.results[1]
                                : results[0].number == results[1].number;
    if (results[0].state == results[1].state && (same_value || !results[0].is_present())) return std::nullopt;
    for (const std::string& name : used) {
      const Given& given = deep_.givens.at(name);
      const Type& type = column_of(given).type;
      const Value& value = assignment.at(name);
      const bool is_writable =
          type.kind == Kind::number
              ? decimal_places(value.number / type.unit.factor).value_or(INT32_MAX) <= printed_places
              : abs(value.number) < (type.kind == Kind::date ? -first_date : -dawn_of_time);
      if (!is_writable) return std::nullopt;
      proof.witness.emplace_back(label_of(given),
                                 show(side_of(given), localize(side_of(given), type, value), type));
    }
    std::ranges::sort(proof.witness);
    return proof;
  }

  Meanings& meanings_;
  std::array<Context*, 2> contexts_;
  std::array<ColumnId, 2> columns_;
  z3::context z3_;
  Encoding deep_;
};

}  // namespace

// Z3 does not always heed its own time limit in nonlinear arithmetic, so there is one around it too.
Proof prove(Meanings& meanings, const std::array<Context*, 2>& contexts,
            const std::array<ColumnId, 2>& columns) {
  constexpr unsigned most_seconds = 5;
  for (const bool with_solver : {true, false}) {
    const auto answer = within_deadline(most_seconds, [&] {
      const Proof it = Prover(meanings, contexts, columns).prove(with_solver);
      return nlohmann::json{it.is, it.reason, it.witness, it.results, it.rests_on_options}.dump();
    });
    if (!answer) continue;
    Proof proof;
    const auto fields = nlohmann::json::parse(*answer);
    fields[0].get_to(proof.is);
    fields[1].get_to(proof.reason);
    fields[2].get_to(proof.witness);
    fields[3].get_to(proof.results);
    fields[4].get_to(proof.rests_on_options);
    return proof;
  }
  return {Proof::Is::undecided, out_of_time};
}

}  // namespace tariffc::audit
