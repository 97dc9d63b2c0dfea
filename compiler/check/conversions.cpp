#include "compiler/check/conversions.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/program/reads.h"
#include "runtime/tables/context.h"

namespace tariffc::checking {
namespace {

bool has_duration(const Table& table) {
  return table.timing == Timing::regular || table.timing == Timing::spans;
}

class Adviser {
 public:
  Adviser(const Scope& scope, const Term& term, const Type& wanted)
      : scope_(scope),
        checker_(scope.checker),
        term_(term),
        wanted_(wanted),
        text_(checker_.source(term.span)),
        lacking_(combine(wanted.unit.dimension, term.type.unit.dimension, -1)),
        table_(scope.table() == none ? nullptr : &scope.program.tables[scope.table()]) {}

  std::string advise(bool may_divide) const {
    if (term_.type.kind == Kind::timestamp && wanted_.kind == Kind::date)
      return fmt::format("for the local date, write date_of({})", text_);
    if (term_.type.kind == Kind::date && wanted_.kind == Kind::timestamp)
      return fmt::format("for the start of that day, write local_time({}, 00:00)", text_);
    if (term_.texts.size() == 1 && (wanted_.kind == Kind::date || wanted_.kind == Kind::timestamp))
      return "a date or a time is written without quotation marks";
    if (term_.type.kind != Kind::number || wanted_.kind != Kind::number) return {};
    if (is_figure()) return on_figure();
    if (is_exchange()) {
      return fmt::format("currencies never convert by themselves; multiply {} by a rate in {}", operand(),
                         spell(checker_, number_of(lacking_)));
    }
    if (lacking_.contains("month")) return on_months(may_divide);
    const bool multiplies = lacking_ == Dimension{{"h", 1}};
    return multiplies || (may_divide && lacking_ == Dimension{{"h", -1}}) ? on_hours(multiplies) : "";
  }

  bool is_exchange() const {
    return lacking_.size() == 2 && has_money(checker_, {*lacking_.begin()}) &&
           has_money(checker_, {*lacking_.rbegin()});
  }

  bool is_figure() const {
    const Node& node = scope_.program.nodes[term_.node];
    return (node.op == Op::negate ? scope_.program.nodes[node.operands[0]] : node).op == Op::constant;
  }

 private:
  /// The term's source, ready to have an operator put after it.
  std::string operand() const {
    constexpr size_t longest = 40;
    if (text_.size() > longest) return "(…)";
    const Op op = scope_.program.nodes[term_.node].op;
    int depth = 0;
    bool is_loose = text_.starts_with("if ") || text_.starts_with("let ");
    for (const char byte : text_) {
      depth += byte == '(' ? 1 : byte == ')' ? -1 : 0;
      is_loose |= depth == 0 && (byte == '+' || byte == '-') && (op == Op::add || op == Op::subtract);
    }
    return is_loose ? "(" + text_ + ")" : text_;
  }

  std::string turn(std::string_view how, const std::string& operation) const {
    return fmt::format("to turn {} into {}, {}: {} {}", spell(checker_, term_.type), spell(checker_, wanted_),
                       how, operand(), operation);
  }

  std::string on_figure() const {
    const std::string unit = spell(checker_, wanted_);
    if (std::ranges::any_of(wanted_.unit.dimension,
                            [](const auto& base) { return base.first.ends_with('\''); }))
      return "for zero in the unit of `x`, write `0 * x`";
    if (!term_.type.unit.name.empty())
      return wanted_.unit.dimension.empty() ? "" : "give the figure in " + unit;
    return term_.type.unit.dimension.empty() ? "give the figure its unit: " + with_unit(text_, unit) : "";
  }

  std::string on_months(bool may_divide) const {
    const int64_t months = table_ == nullptr || !table_->has_time() ? 1 : table_->grain.months;
    const std::string length = fmt::format("{} month", months);
    const int power = lacking_.at("month");
    const bool has_hours = lacking_ == Dimension{{"month", power}, {"h", -power}};
    if (std::abs(power) != 1 || (!has_hours && (lacking_.size() > 1 || (power < 0 && !may_divide))))
      return {};
    if (months == 0)
      return "a month has no fixed length; work this out in a table that has a row every month, and share it "
             "out from there";
    if (!has_hours)
      return power > 0 ? turn("multiply by a number of months", "* " + length)
                       : turn("divide by a number of months", "/ " + length);
    if (power > 0 && text_.ends_with("* duration"))
      return fmt::format(
          "a rate by the month is multiplied by months, not by hours: write `* {}` for `* duration`", length);
    if (table_ == nullptr || !table_->has_time())
      return "a month has no fixed length, so it never converts to hours or days";
    return fmt::format("a month has no fixed length; to convert by this row's, write {} * {}", operand(),
                       power > 0 ? length + " / duration" : "duration / " + length);
  }

  /// The timed table that the term takes from by `fold`, in a look-up or else not.
  const Table* table_read_by(Fold fold, bool by_look_up) const {
    const Program& program = scope_.program;
    for (const NodeId node : reading_nodes(program, term_.node)) {
      const Column& column = program.columns[program.nodes[node].detail];
      const Reduction& it = column.reduction;
      if (column.role != Role::reduction || it.fold != fold || (it.extent == Extent::one) != by_look_up)
        continue;
      const Table& table = program.tables[program.columns[it.argument].table];
      if (has_duration(table) && &table != table_) return &table;
    }
    return nullptr;
  }

  std::string on_hours(bool multiplies) const {
    if (const Table* summed =
            multiplies && text_.find("sum(") != std::string::npos ? table_read_by(Fold::sum, false) : nullptr)
      return fmt::format("each row of `{0}` has its own length: multiply inside the sum, by `{0}.duration`",
                         summed->name);
    const Table* looked_up = multiplies ? nullptr : table_read_by(Fold::first, true);
    const Table* table = looked_up != nullptr ? looked_up : table_;
    const bool is_per_day = term_.is_per_day || term_.type.unit.name.ends_with("day");
    std::string length = "1 h";
    if (table != nullptr && has_duration(*table)) {
      const bool has_dates = scope_.program.columns[table->times[0]].type.kind == Kind::date;
      length = (looked_up != nullptr || scope_.level->is_foreign ? table->name + "." : "") +
               (is_per_day && has_dates ? "calendar_days" : "duration");
    } else if (table != nullptr && table->timing == Timing::onward && scope_.level->asked.from != none) {
      length = table->name + ".overlap";
    }
    return multiplies ? turn("multiply by a length of time", "* " + length)
                      : turn("divide by a length of time", "/ " + length);
  }

  const Scope& scope_;
  Checker& checker_;
  const Term& term_;
  const Type& wanted_;
  std::string text_;
  Dimension lacking_;
  const Table* table_;
};

}  // namespace

std::string advise_conversion(const Scope& scope, const Term& term, const Type& wanted, bool may_divide) {
  return Adviser(scope, term, wanted).advise(may_divide);
}

std::string advise_conversion(const Scope& scope, const Term& a, const Term& b) {
  const Adviser of_a(scope, a, b.type);
  const Adviser of_b(scope, b, a.type);
  // The rule's own currency is the one to keep.
  const bool a_has_result_unit =
      scope.owner != none && scope.program.columns[scope.owner].type.unit.dimension == a.type.unit.dimension;
  const bool b_goes_first = of_a.is_exchange() ? a_has_result_unit : of_b.is_figure() && a_has_result_unit;
  const std::string advice = (b_goes_first ? of_b : of_a).advise(false);
  return advice.empty() ? (b_goes_first ? of_a : of_b).advise(false) : advice;
}

}  // namespace tariffc::checking
