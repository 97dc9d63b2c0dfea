#include "tools/book/curve_shapes.h"

#include <algorithm>

#include "compiler/check/check.h"
#include "runtime/program/excerpt.h"
#include "runtime/run/run.h"
#include "runtime/tables/context.h"
#include "tools/book/history.h"

namespace tariffc::book {
namespace {

using syntax::Expression;
using syntax::Form;

/// The values of the parts of formulas that read no row. One that is not in force is absent.
using Values = std::map<Span, Mark>;

bool reads_a_row(const Contents& contents, const Expression& formula) {
  const auto target = contents.targets.find(contents.declaration_of(formula.word.span));
  const bool names_one = target == contents.targets.end()
                             ? formula.form == Form::name &&
                                   (formula.word.text == "duration" || formula.word.text == "calendar_days")
                             : target->second.kind == "table" || !target->second.table.empty();
  const auto reads = [&](const Expression& part) { return reads_a_row(contents, part); };
  const bool is_aggregate = formula.form == Form::call && !formula.parts.empty();
  return names_one || is_aggregate || std::ranges::any_of(formula.operands, reads) ||
         std::ranges::any_of(formula.parts, reads);
}

/// The whole formula if it reads no row, or else those of its terms that read none.
std::vector<const Expression*> fixed_parts(const Contents& contents, const Expression& formula) {
  if (!reads_a_row(contents, formula)) return {&formula};
  std::vector<const Expression*> parts;
  for (const Expression& term : formula.operands) {
    if (formula.word.text == "+" || formula.word.text == "-")
      std::ranges::copy(fixed_parts(contents, term), std::back_inserter(parts));
  }
  return parts;
}

/// The engine does the arithmetic: each part becomes a claim of one more example.
class Probe {
 public:
  Probe(const Contents& contents, const std::vector<const syntax::Curve*>& curves, const PackFiles& files)
      : contents_(contents), parsed_(parse_pack(files)) {
    parsed_.tree.examples = {{.title = {"curves", {0}}}};
    for (const syntax::Curve* curve : curves) {
      if (curve->from) add(*curve->from, curve->domain);
      if (curve->first_value) add(*curve->first_value, curve->result);
      for (const syntax::Step& step : curve->steps) {
        if (step.bound) add(*step.bound, curve->domain);
        add(step.value, curve->result);
      }
    }
    check(parsed_.tree, parsed_.pack);
  }

  Values values_in(const Era& era) const {
    if (has_errors(parsed_.pack.diagnostics) || parsed_.pack.examples.empty()) return {};
    const Example& example = parsed_.pack.examples[0];
    const Expectation& claims = example.expectations[0];
    Values values;
    Request request{era.dating, example.inputs, {{claims.table, claims.columns}}, true, true, false, 1};
    request.receive = [&](const Context& context, size_t /*output*/, Slice slice) -> InOrder {
      for (const ColumnId id : claims.columns) {
        const Column& column = context.program.columns[id];
        const Value value = slice.frame[id].get(slice.begin);
        if (value.is_present())
          values[column.span] = {context.show_with_unit(value, column.type), value.number.get_d()};
      }
      return [] {};
    };
    try {
      run(parsed_.pack.program, request, nullptr);
    } catch (const Refusal&) {
      return {};  // No version of the pack is in force in this era.
    }
    return values;
  }

 private:
  /// Adding a part to zero in the curve's unit has it shown in that unit.
  void add(const Expression& formula, const syntax::TypeName& type) {
    for (const Expression* part : fixed_parts(contents_, formula)) {
      const Span span = part->span;
      const Expression zero{
          Form::number, span, {"0", span}, type.word.text == "number" ? syntax::Word{} : type.word};
      const bool is_whole = part == &formula;
      parsed_.tree.examples[0].claims.push_back(
          {is_whole ? Expression{Form::operation, span, {"+", span}, {}, {zero, *part}} : *part,
           {{false, {Form::name, span, {"error", span}}}}});
    }
  }

  const Contents& contents_;
  ParsedPack parsed_;
};

/// Nothing if the curve is not in force.
std::optional<CurveShape> shape_of(const Contents& contents, const syntax::Curve& curve,
                                   const Values& values) {
  bool is_in_force = true;
  const auto mark_of = [&](const Expression& formula) {
    std::vector<std::pair<Span, std::string>> figures;
    for (const Expression* part : fixed_parts(contents, formula)) {
      const auto value = values.find(part->span);
      is_in_force = is_in_force && value != values.end();
      if (is_in_force && part == &formula) return value->second;
      if (is_in_force) figures.emplace_back(part->span, value->second.label);
    }
    return Mark{excerpt(contents.program.sources, formula.span, figures)};
  };
  CurveShape shape;
  if (curve.from) shape.start = mark_of(*curve.from);
  if (curve.first_value) shape.first_height = mark_of(*curve.first_value);
  for (const syntax::Step& step : curve.steps) {
    shape.steps.push_back({step.bound ? std::optional(mark_of(*step.bound)) : std::nullopt,
                           step.side.text != "below", mark_of(step.value), step.side.text == "sloping"});
  }
  return is_in_force ? std::optional(shape) : std::nullopt;
}

}  // namespace

std::map<Span, std::vector<CurveShape>> shapes_of_curves(const Contents& contents, const PackFiles& files) {
  std::vector<const syntax::Curve*> curves;
  for (const Entry& entry : contents.entries) {
    const auto* curve = std::get_if<const syntax::Curve*>(&entry.syntax);
    const auto needs_data = [&](const syntax::Step& step) {
      const auto slopes = [](const syntax::Step& it) { return it.side.text == "sloping"; };
      return step.each ||
             (reads_a_row(contents, step.value) && std::ranges::none_of((*curve)->steps, slopes));
    };
    if (curve != nullptr && std::ranges::none_of((*curve)->steps, needs_data)) curves.push_back(*curve);
  }
  std::map<Span, std::vector<CurveShape>> all;
  if (curves.empty()) return all;
  const Probe probe(contents, curves, files);
  const std::vector<Era> eras = eras_of(contents.program);
  for (const Era& era : eras) {
    const Values values = probe.values_in(era);
    for (const syntax::Curve* curve : curves) {
      const std::optional<CurveShape> shape = shape_of(contents, *curve, values);
      if (!shape) continue;
      std::vector<CurveShape>& shapes = all[curve->name.span];
      auto same = std::ranges::find_if(shapes, [&](const CurveShape& other) {
        return other.start == shape->start && other.first_height == shape->first_height &&
               other.steps == shape->steps;
      });
      if (same == shapes.end()) same = shapes.insert(same, *shape);
      same->eras.push_back(era.label);
      if (same->eras.size() == eras.size()) same->eras.clear();
    }
  }
  return all;
}

}  // namespace tariffc::book
