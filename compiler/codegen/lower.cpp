#include "compiler/codegen/lower.h"

#include <algorithm>
#include <unordered_map>

#include "compiler/codegen/fractions.h"
#include "runtime/program/date_functions.h"

namespace tariffc::codegen {
namespace {

using Part = Source::Part;

/// How a recurrence's outputs are taken to be stored. Nothing at first, when they have no scale yet.
using Assumptions = std::vector<std::optional<VectorShape>>;

/// Two bits short of a machine type, so that a sum still fits it.
int most_bits(const Shape& shape) {
  return std::ranges::any_of(shape.inputs, [](const VectorShape& input) { return input.bits > 63; }) ? 382
                                                                                                     : 126;
}

class Lowering {
 public:
  Lowering(const Program& program, const Schedule& schedule, const Compute& step, const Assumptions& assumed,
           Lowered& result)
      : program_(program),
        schedule_(schedule),
        step_(step),
        stored_(stored_by(program, step)),
        assumed_(assumed),
        result_(result),
        c_(result.circuit),
        fractions_(c_, most_bits(result.shape)),
        never_(c_.flag(false)),
        sound_(c_.constant(no_failure)) {}

  /// With `as_assumed`, outputs are stored in the assumed scale even if that takes a denominator.
  void run(bool as_assumed) {
    result_.stop = never_;
    if (!step_.carried.empty())
      result_.order_slot = static_cast<int32_t>(step_.inputs.size() + stored_.size());
    for (size_t i = 0; i < stored_.size(); ++i) {
      if (i >= step_.outputs.size() && carry_of(program_, stored_[i]).is == Carry::Is::fed) {
        result_.outputs.push_back(shape_of_fed(stored_[i]));
      } else {
        store(i, as_assumed);
      }
    }
    result_.live.resize(c_.size());
    for (const Store& each : result_.stores) result_.live[each.wire] = true;
    result_.live[result_.stop] = true;
    for (auto wire = static_cast<Wire>(c_.size()); wire-- > 0;) {
      if (!result_.live[wire]) continue;
      for (const Wire operand : c_[wire].operands) {
        if (operand != none) result_.live[operand] = true;
      }
      result_.is_wide = result_.is_wide || c_[wire].width() > 64;
      result_.has_calls = result_.has_calls || c_[wire].gate == Gate::call;
    }
  }

 private:
  struct Cell {
    Fraction number;
    Wire missing;
    Wire not_in_force;
    Wire failure;  ///< That of a failed input, which the cell takes on. Its number then means nothing.
  };

  Cell present(Fraction number) const { return {std::move(number), never_, never_, sound_}; }
  Wire has_failed(const Cell& cell) { return c_.less(sound_, cell.failure); }
  Wire state(State value) { return c_.constant(static_cast<int>(value)); }

  Cell select(Wire condition, const Cell& a, const Cell& b) {
    return {fractions_.select(condition, a.number, b.number), c_.select(condition, a.missing, b.missing),
            c_.select(condition, a.not_in_force, b.not_in_force), c_.select(condition, a.failure, b.failure)};
  }

  size_t place_of(ColumnId stored) const {
    return static_cast<size_t>(std::ranges::find(stored_, stored) - stored_.begin());
  }

  VectorShape shape_of_fed(ColumnId id) const {
    const Reduction& it = program_.columns[id].reduction;
    VectorShape shape = result_.outputs[place_of(it.argument)];
    if (it.fold == Fold::product) shape.denominator_bits = 63;
    return shape;
  }

  void store(size_t index, bool as_assumed) {
    const Cell& cell = column(stored_[index]);
    const std::optional<VectorShape>& assumed = assumed_[index];
    Fraction number = cell.number;
    if (program_.columns[stored_[index]].type.kind != Kind::number) {
      number = fractions_.rescale(number, 1);
    } else if (assumed) {
      number = fractions_.rescale(number, as_assumed || c_.is(number.numerator, 0)
                                              ? assumed->scale
                                              : common_step(assumed->scale, number.scale));
    }
    number.numerator = c_.confine(number.numerator, INT64_MAX, number.given_up);
    number.denominator = c_.confine(number.denominator, INT64_MAX, number.given_up);
    const Wire pending = c_.both(number.given_up, c_.invert(cell.not_in_force));
    const Wire empty =
        c_.either(c_.either(number.given_up, has_failed(cell)), c_.either(cell.missing, cell.not_in_force));
    const bool has_denominator = !c_.is(number.denominator, 1) || (assumed && assumed->denominator_bits > 0);
    const VectorShape& shape = result_.outputs.emplace_back(
        VectorShape{number.scale, 63, has_denominator ? 63 : 0, empty != never_ || !step_.carried.empty()});

    const auto slot = static_cast<int32_t>(step_.inputs.size() + index);
    result_.stores.push_back(
        {{slot, Part::value}, c_.select(empty, c_.maximum(cell.failure, c_.constant(0)), number.numerator)});
    if (has_denominator)
      result_.stores.push_back(
          {{slot, Part::denominator}, c_.select(empty, c_.constant(1), number.denominator)});
    if (!shape.has_states) return;
    Wire code = c_.select(cell.missing, state(State::missing), state(State::present));
    code = c_.select(has_failed(cell), state(State::failed), code);
    code = c_.select(cell.not_in_force, state(State::not_in_force), code);
    result_.stores.push_back({{slot, Part::state}, c_.select(pending, state(State::pending), code)});
    if (!step_.carried.empty()) result_.stop = c_.either(result_.stop, pending);
  }

  Cell load(int32_t slot, const VectorShape& shape, bool optional, Wire row = none) {
    const Integer bound = Integer(1) << shape.bits;
    Cell cell =
        present({c_.load({slot, Part::value, row}, -bound, bound - 1), c_.constant(1), shape.scale, never_});
    if (shape.denominator_bits > 0) {
      cell.number.denominator =
          c_.load({slot, Part::denominator, row}, 1, (Integer(1) << shape.denominator_bits) - 1);
    }
    if (!shape.has_states) return cell;
    const Wire code = c_.load({slot, Part::state, row}, 0, static_cast<int>(State::pending));
    if (optional) cell.missing = c_.equal(code, state(State::missing));
    cell.not_in_force = c_.equal(code, state(State::not_in_force));
    cell.number.given_up = c_.less(state(shape.has_failures ? State::failed : State::not_in_force), code);
    if (!shape.has_failures) return cell;
    const Wire failed = c_.equal(code, state(State::failed));
    cell.failure = c_.select(failed, c_.load({slot, Part::value, row}, 0, INT64_MAX), sound_);
    cell.number.numerator = c_.select(failed, c_.constant(1), cell.number.numerator);
    return cell;
  }

  /// A cell that is stored, of this row unless another is given.
  Cell load_stored(ColumnId id, Wire row = none) {
    const auto& assumed = assumed_[place_of(id)];
    if (!assumed) return present(fractions_.integer(c_.constant(0), never_));
    return load(static_cast<int32_t>(step_.inputs.size() + place_of(id)), *assumed, true, row);
  }

  /// The earlier cell of a column that the link in `slot` leads to. It is missing if there is none.
  Cell follow(ColumnId id, int32_t slot, bool is_neighbour) {
    const Wire link = c_.load({slot}, link_needs_exact, UINT32_MAX);
    const Wire zero = c_.constant(0);
    Cell cell = load_stored(id, c_.maximum(link, zero));
    const Wire unlinked = c_.less(link, zero);
    const Wire given_up =
        is_neighbour ? cell.number.given_up : c_.either(cell.number.given_up, cell.not_in_force);
    cell.number.given_up = c_.select(unlinked, c_.equal(link, c_.constant(link_needs_exact)), given_up);
    return {cell.number, c_.either(unlinked, c_.either(cell.missing, cell.not_in_force)), never_, sound_};
  }

  Fraction fold(Fold by, const Fraction& earlier, const Fraction& later) {
    if (by == Fold::first || by == Fold::last) return by == Fold::first ? earlier : later;
    return by == Fold::sum ? fractions_.add(earlier, later)
                           : fractions_.extreme(earlier, later, by == Fold::minimum);
  }

  Cell carried(size_t index) {
    const ColumnId id = step_.carried[index];
    const Carry carry = carry_of(program_, id);
    if (carry.is == Carry::Is::fed) return load_stored(id);
    int32_t slot = result_.order_slot + 1;
    for (size_t i = 0; i < index; ++i)
      slot += static_cast<int32_t>(carry_of(program_, step_.carried[i]).links);
    const Reduction& it = program_.columns[id].reduction;
    const bool is_running = carry.is == Carry::Is::running;
    Cell total = is_running ? follow(id, slot, false) : follow(it.argument, slot++, it.is_neighbour);
    for (size_t i = is_running ? 0 : 1; i < carry.links; ++i) {
      const Cell next = follow(it.argument, slot++, it.is_neighbour);
      const Wire given_up = c_.either(total.number.given_up, next.number.given_up);
      const Fraction both = fold(it.fold, total.number, next.number);
      total.number =
          fractions_.select(next.missing, total.number, fractions_.select(total.missing, next.number, both));
      total.number.given_up = c_.either(total.number.given_up, given_up);
      total.missing = c_.both(total.missing, next.missing);
    }
    return total;
  }

  Cell in_version(ColumnId id, int32_t version) {
    const Column& declared = program_.columns[id];
    if (version == none) return {fractions_.constant(0), never_, c_.flag(true), sound_};
    if (const auto input = std::ranges::find(step_.inputs, id); input != step_.inputs.end()) {
      const auto slot = static_cast<int32_t>(input - step_.inputs.begin());
      return load(slot, result_.shape.inputs[slot], declared.type.optional);
    }
    if (const auto found = std::ranges::find(step_.carried, id); found != step_.carried.end()) {
      return carried(static_cast<size_t>(found - step_.carried.begin()));
    }
    return node(declared.versions[version].formula);
  }

  /// Versions become choices on the row's start, so one kernel takes rows of any date in any order.
  const Cell& column(ColumnId id) {
    if (const auto found = columns_.find(id); found != columns_.end()) return found->second;
    size_t epoch = result_.shape.first_epoch;
    Cell cell = in_version(id, schedule_.version(id, epoch));
    while (++epoch <= result_.shape.last_epoch) {
      if (schedule_.version(id, epoch) == schedule_.version(id, epoch - 1)) continue;
      const Wire start = column(step_.inputs[0]).number.numerator;
      const Wire earlier = c_.less(start, c_.constant(schedule_.start_of(epoch)));
      cell = select(earlier, cell, in_version(id, schedule_.version(id, epoch)));
    }
    return columns_.emplace(id, std::move(cell)).first->second;
  }

  const Cell& node(NodeId id) {
    if (const auto found = nodes_.find(id); found != nodes_.end()) return found->second;
    Cell cell = compute(id);
    if (!program_.nodes[id].optional) cell.missing = never_;
    return nodes_.emplace(id, std::move(cell)).first->second;
  }

  Cell compute(NodeId id) {
    const Node& it = program_.nodes[id];
    // Operands are lowered from left to right, whatever order C++ takes arguments in.
    const bool is_operation = it.op >= Op::logical_not && it.op <= Op::whole;
    for (size_t i = 0; is_operation && i < 2 && it.operands[i] != none; ++i) node(it.operands[i]);
    const auto a = [&]() -> const Fraction& { return node(it.operands[0]).number; };
    const auto b = [&]() -> const Fraction& { return node(it.operands[1]).number; };
    const auto opposite = [&](const Fraction& test) {
      return fractions_.boolean(c_.invert(fractions_.truth(test)), test.given_up);
    };
    switch (it.op) {
      case Op::constant: return present(fractions_.constant(it.constant));
      case Op::missing: return {fractions_.constant(0), c_.flag(true), never_, sound_};
      case Op::column: {
        Cell cell = column(it.detail);
        cell.number.given_up = c_.either(cell.number.given_up, std::exchange(cell.not_in_force, never_));
        return cell;
      }
      case Op::choose: return choose(it);
      case Op::is_missing: {
        const Cell& operand = node(it.operands[0]);
        return with_failures(it, fractions_.boolean(operand.missing, operand.number.given_up));
      }
      case Op::fail: return complain(id);
      case Op::unknown:
      case Op::search:
      case Op::root:
      case Op::approximate: return present(fractions_.unknown());
      case Op::date_function: return with_failures(it, call(it));
      case Op::logical_not: return with_failures(it, opposite(a()));
      case Op::negate: return with_failures(it, fractions_.negate(a()));
      case Op::absolute: return with_failures(it, fractions_.absolute(a()));
      case Op::whole: return with_failures(it, fractions_.whole(a()));
      case Op::add: return with_failures(it, fractions_.add(a(), b()));
      case Op::subtract: return with_failures(it, fractions_.add(a(), fractions_.negate(b())));
      case Op::multiply: return with_failures(it, fractions_.multiply(a(), b()));
      case Op::divide: return with_failures(it, fractions_.divide(a(), b()));
      case Op::minimum: return with_failures(it, fractions_.extreme(a(), b(), true));
      case Op::maximum: return with_failures(it, fractions_.extreme(a(), b(), false));
      case Op::less: return with_failures(it, fractions_.less(a(), b()));
      case Op::less_or_equal: return with_failures(it, opposite(fractions_.less(b(), a())));
      case Op::equal: return with_failures(it, fractions_.equal(a(), b()));
      case Op::round: return with_failures(it, fractions_.round(a(), b(), static_cast<Rounding>(it.detail)));
    }
    return present(fractions_.unknown());
  }

  /// Words that show a value, and any failure in a recurrence or a pair of rows, take the exact evaluator.
  Cell complain(NodeId id) {
    const Node& it = program_.nodes[id];
    if (it.operands[0] != none || program_.complaints[it.detail].code == Code::unmet_requirement ||
        !step_.carried.empty() || step_.is_for_pairs)
      return present(fractions_.unknown());
    return {fractions_.constant(0), never_, never_, c_.constant(complaint_mark + id)};
  }

  Cell choose(const Node& it) {
    const Cell& condition = node(it.operands[0]);
    const Wire taken = fractions_.truth(condition.number);
    const Cell& yes = node(it.operands[c_.is(taken, 0) ? 2 : 1]);
    Cell cell = select(taken, yes, node(it.operands[c_.is(taken, 1) ? 1 : 2]));
    // A condition that fails takes neither branch.
    const Wire failed = has_failed(condition);
    cell.failure = c_.select(failed, condition.failure, cell.failure);
    cell.number.given_up =
        c_.either(c_.both(cell.number.given_up, c_.invert(failed)), condition.number.given_up);
    return cell;
  }

  /// The result takes on an operand's failure. Two different ones have to be joined, outside the kernel.
  Cell with_failures(const Node& it, Fraction number) {
    Cell cell = present(std::move(number));
    for (const NodeId id : it.operands) {
      if (id == none) continue;
      const Cell& operand = node(id);
      const Wire clash = c_.both(c_.both(has_failed(cell), has_failed(operand)),
                                 c_.invert(c_.equal(cell.failure, operand.failure)));
      cell.number.given_up = c_.either(cell.number.given_up, clash);
      cell.failure = c_.maximum(cell.failure, operand.failure);
    }
    return cell;
  }

  Fraction call(const Node& it) {
    Wire given_up = never_;
    std::array<Wire, 3> arguments{};
    for (size_t i = 0; i < arguments.size(); ++i) {
      const Fraction argument = it.operands[i] == none ? fractions_.constant(0)
                                                       : fractions_.rescale(node(it.operands[i]).number, 1);
      given_up = c_.either(given_up, argument.given_up);
      arguments[i] = c_.confine(argument.numerator, INT64_MAX, given_up);
    }
    const Wire answer = c_.confine(c_.call(it.detail, arguments), largest_answer, given_up);
    return fractions_.integer(answer, given_up);
  }

  const Program& program_;
  const Schedule& schedule_;
  const Compute& step_;
  const std::vector<ColumnId> stored_;
  const Assumptions& assumed_;
  Lowered& result_;
  Circuit& c_;
  Fractions fractions_;
  Wire never_;
  Wire sound_;
  std::unordered_map<ColumnId, Cell> columns_;
  std::unordered_map<NodeId, Cell> nodes_;
};

/// A recurrence reads what it wrote, so its scales are tried until they come out as they went in.
Lowered lower_exactly(const Program& program, const Schedule& schedule, const Compute& step,
                      const Shape& shape) {
  Assumptions assumed(stored_by(program, step).size());
  const size_t most_rounds = assumed.size() + 3;
  for (size_t round = 1;; ++round) {
    Lowered result{.shape = shape};
    Lowering(program, schedule, step, assumed, result).run(round > most_rounds);
    const bool settled =
        std::ranges::equal(assumed, result.outputs, [](const auto& before, const VectorShape& after) {
          return before && before->scale == after.scale && before->denominator_bits == after.denominator_bits;
        });
    if (step.carried.empty() || settled) return result;
    assumed.assign(result.outputs.begin(), result.outputs.end());
  }
}

}  // namespace

Lowered lower(const Program& program, const Schedule& schedule, const Compute& step, const Shape& shape) {
  const auto with_room = [&](int bits) {
    Shape roomy = shape;
    for (VectorShape& input : roomy.inputs) {
      input.bits = std::min(input.bits > 63 ? 127 : 63, input.bits + bits);
      if (input.denominator_bits > 0) input.denominator_bits = std::min(63, input.denominator_bits + bits);
    }
    return lower_exactly(program, schedule, step, roomy);
  };
  if (shape.is_brief) return with_room(4);
  Lowered best = with_room(0);
  if (best.is_wide) return with_room(4);
  for (const int bits : {8, 4, 2, 1}) {
    if (Lowered roomier = with_room(bits); !roomier.is_wide) return roomier;
  }
  return best;
}

}  // namespace tariffc::codegen
