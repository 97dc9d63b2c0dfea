#include "tools/changes/proof.h"

#include <nlohmann/json.hpp>

#include "runtime/numbers/decimal.h"
#include "tools/changes/deadline.h"
#include "tools/changes/encoding.h"
#include "tools/changes/search.h"

namespace tariffc::audit {
namespace {

constexpr unsigned proof_effort = 2'000'000;
constexpr unsigned tidying_effort = 100'000;

/// Z3 does not count all its steps in nonlinear arithmetic, so there is a limit of time behind its own.
constexpr unsigned most_seconds = 10;

using Down = Encoding::Down;

bool are_equal(Meanings& meanings, const std::array<NodeId, 2>& formulas, Down down,
               const Situation* situation) {
  return within_deadline(most_seconds, [&]() -> std::string {
           z3::context z3;
           Encoding encoding(z3, meanings, down, situation);
           const Symbolic old = encoding.of_node(0, formulas[0]);
           const z3::expr differs = encoding.differ(old, encoding.of_node(1, formulas[1]));
           z3::solver solver = encoding.solver(proof_effort);
           solver.add(differs);
           return solver.check() == z3::unsat ? "equal" : "";
         }) == "equal";
}

/// Asks the solver for inputs on which the formulas would differ if every table had one row.
class Hinter {
 public:
  Hinter(Meanings& meanings, const Situation& situation)
      : meanings_(meanings), encoding_(z3_, meanings, Down::to_inputs, &situation) {}

  Hints find(const std::array<NodeId, 2>& formulas) {
    const Symbolic old = encoding_.of_node(0, formulas[0]);
    const Symbolic now = encoding_.of_node(1, formulas[1]);
    solver_ = encoding_.solver(proof_effort);
    solver_->add(encoding_.differ(old, now));
    if (solver_->check() != z3::sat) return {};
    model_ = solver_->get_model();
    solver_->set("rlimit", tidying_effort);
    prefer(!old.failed && !now.failed);
    for (const auto& [name, given] : encoding_.givens) prefer(!given.cell.missing);
    for (const auto& [name, given] : encoding_.givens) shorten(given);
    Hints hints;
    for (const auto& [name, given] : encoding_.givens) {
      const Side side = side_of(given);
      if (const auto cell = cell_of(given))
        hints[meanings_.programs[side]->full_name(given.columns[side][0])] = *cell;
    }
    return hints;
  }

 private:
  static Side side_of(const Given& given) { return given.columns[1].empty() ? 0 : 1; }
  const Column& column_of(const Given& given) const {
    return meanings_.programs[side_of(given)]->columns[given.columns[side_of(given)][0]];
  }

  bool prefer(const z3::expr& wish) {
    solver_->push();
    solver_->add(wish);
    if (model_->eval(wish, true).is_true()) return true;
    const bool granted = solver_->check() == z3::sat;
    if (granted) model_ = solver_->get_model();
    if (!granted) solver_->pop();
    return granted;
  }

  /// Moves a figure towards one that a file could hold, and that a person would have chosen.
  void shorten(const Given& given) {
    const Column& column = column_of(given);
    if (column.type.kind != Kind::number || column.role != Role::input) return;
    const Rational& unit = column.type.unit.factor;
    const z3::expr& value = given.cell.value;
    if (!prefer(value >= encoding_.number(unit) && value <= encoding_.number(100 * unit))) prefer(value >= 0);
    const Rational near = value_in(*model_, value);
    for (int places = 0; places <= printed_places; ++places) {
      for (const Rounding mode : {Rounding::floor, Rounding::ceiling}) {
        if (prefer(value == encoding_.number(round_to(near, unit * power_of_ten(-places), mode)))) return;
      }
    }
  }

  /// The solver knows too little of time to suggest any.
  std::optional<std::string> cell_of(const Given& given) const {
    const Column& column = column_of(given);
    if (column.role != Role::input && column.role != Role::key) return std::nullopt;
    if (model_->eval(given.cell.missing, true).is_true()) return "";
    const Rational value = value_in(*model_, given.cell.value);
    if (column.type.kind == Kind::boolean) return value == 0 ? "false" : "true";
    if (column.type.kind == Kind::text) return meanings_.text_numbered(value.get_num().get_si());
    if (column.type.kind != Kind::number) return std::nullopt;
    return format_decimal(value / column.type.unit.factor, 0, 2 * printed_places);
  }

  Meanings& meanings_;
  z3::context z3_;
  Encoding encoding_;
  std::optional<z3::solver> solver_;
  std::optional<z3::model> model_;
};

}  // namespace

bool are_equal_as_written(Meanings& meanings, const std::array<NodeId, 2>& formulas) {
  return are_equal(meanings, formulas, Down::to_names, nullptr);
}

Proof prove(Meanings& meanings, const Situation& situation, const Pair& pair) {
  std::array<NodeId, 2> formulas{};
  for (Side side = 0; side < 2; ++side)
    formulas[side] =
        meanings.programs[side]->columns[pair[side]].versions[situation.version(side, pair[side])].formula;
  if (meanings.programs[1]->columns[pair[1]].role == Role::parameter) {
    const auto witness = compare_parameters(meanings.programs, situation, pair);
    return witness ? Proof{Proof::Is::different, {}, *witness} : Proof{Proof::Is::equal};
  }
  // Most edits change results on almost any data, and the search shows that sooner than the solver could.
  WitnessSearch search(meanings, situation, pair);
  if (auto witness = search.glance()) return {Proof::Is::different, {}, std::move(*witness)};
  if (are_equal(meanings, formulas, Down::to_reductions, &situation)) return {Proof::Is::equal};
  const auto hints = within_deadline(
      most_seconds, [&] { return nlohmann::json(Hinter(meanings, situation).find(formulas)).dump(); });
  if (auto witness = search.pursue(hints ? nlohmann::json::parse(*hints).get<Hints>() : Hints{}))
    return {Proof::Is::different, {}, std::move(*witness)};
  return {Proof::Is::undecided, "it was not proved equal, and no inputs that show a difference were found"};
}

}  // namespace tariffc::audit
