#include "tools/verify/example.h"

#include <fmt/core.h>

#include <numeric>

#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"
#include "runtime/tables/context.h"

namespace tariffc {
namespace {

/// A computed cell, in a form that outlasts its run.
struct Cell {
  State state = State::missing;
  Rational number;
  std::string text;  ///< As it would be printed, or the causes of its failure.
  Diagnostics errors;

  bool operator==(const Cell& other) const {
    return state == other.state && number == other.number && text == other.text;
  }
};

struct Row {
  std::string name;
  std::vector<Cell> cells;

  bool operator==(const Row&) const = default;
};

/// The rows for each expectation.
using Results = std::vector<std::vector<Row>>;

Cell cell_of(const Context& context, const Value& value, const Type& type) {
  Cell cell{value.state, type.kind == Kind::text ? 0 : value.number, context.show(value, type)};
  if (!value.is_failed()) return cell;
  for (const Failure& cause : context.failures.causes({value.failure})) {
    cell.text += cell.errors.emplace_back(context.report(cause)).message + cause.row;
  }
  return cell;
}

Results compute(const Program& program, const Example& example, const NativeEngine* native) {
  Results results(example.expectations.size());
  Request request{
      .dating = example.dating, .inputs = example.inputs, .lenient = true, .warns = false, .threads = 1};
  for (const Expectation& each : example.expectations) request.outputs.push_back({each.table, each.columns});
  request.receive = [&](const Context& context, size_t output, Slice slice) -> InOrder {
    return [&, output, slice] {
      for (size_t index = slice.begin; index < slice.end; ++index) {
        Row& row = results[output].emplace_back(Row{context.name_row(slice.frame, index)});
        for (const ColumnId id : request.outputs[output].columns) {
          row.cells.push_back(cell_of(context, slice.frame[id].get(index), program.columns[id].type));
        }
      }
    };
  };
  run(program, request, native);
  return results;
}

bool matches(const Figure& figure, const Cell& cell, const Type& type) {
  switch (figure.is) {
    case Figure::Is::anything: return cell.state != State::failed;
    case Figure::Is::empty: return cell.state == State::missing || cell.state == State::not_in_force;
    case Figure::Is::error: return cell.state == State::failed;
    case Figure::Is::value: break;
  }
  if (cell.state != State::present) return false;
  if (type.kind == Kind::text) return cell.text == figure.text;
  return (figure.step ? round_to(cell.number, *figure.step, Rounding::half_away) : cell.number) ==
         figure.number;
}

class Judge {
 public:
  Judge(const Program& program, const Expectation& expectation, const std::vector<Row>& rows,
        Verdict& verdict)
      : program_(program), expectation_(expectation), rows_(rows), verdict_(verdict) {}

  void judge() {
    const size_t expected = expectation_.rows.size();
    if (expectation_.some ? rows_.size() < expected : rows_.size() != expected) {
      std::vector<std::string> names;
      names.reserve(rows_.size());
      for (const Row& row : rows_) names.push_back("(" + row.name + ")");
      return fail(fmt::format("`{}` has {}, not {}", program_.tables[expectation_.table].name,
                              counted(rows_.size(), "row"), expected),
                  expectation_.span, names.empty() ? "" : "they are " + list_words(names));
    }
    const std::vector<size_t> order = pair_rows();
    for (size_t i = 0; i < order.size(); ++i) {
      for (size_t column = 0; column < expectation_.columns.size(); ++column)
        judge(expectation_.rows[i][column], rows_[order[i]], column);
    }
  }

 private:
  const Column& column_at(size_t index) const { return program_.columns[expectation_.columns[index]]; }

  void fail(std::string message, Span span, std::string note = {}) {
    verdict_.failures.push_back(
        error(Code::example_failed, std::move(message)).at(span).note(std::move(note)));
  }

  /// The computed row for each expected one: by keys and time if those tell, otherwise in order.
  std::vector<size_t> pair_rows() {
    const std::vector<ColumnId> identity = program_.identity_of(expectation_.table);
    std::vector<size_t> order;
    for (const std::vector<ExpectedCell>& expected : expectation_.rows) {
      std::vector<size_t> fitting(rows_.size());
      std::iota(fitting.begin(), fitting.end(), 0);
      for (size_t column = 0; column < expected.size(); ++column) {
        if (std::ranges::count(identity, expectation_.columns[column]) == 0) continue;
        std::erase_if(fitting, [&](size_t row) {
          return !matches(expected[column].right, rows_[row].cells[column], column_at(column).type);
        });
      }
      if (fitting.size() == 1 && std::ranges::count(order, fitting[0]) == 0) {
        order.push_back(fitting[0]);
      } else if (expectation_.some) {
        fail(fitting.empty() ? "no row has these keys and this time"
                             : "the keys and time do not tell which row this is",
             expected.front().right.span.through(expected.back().right.span));
        return {};
      }
    }
    if (order.size() == expectation_.rows.size()) return order;
    order.resize(expectation_.rows.size());
    std::iota(order.begin(), order.end(), 0);
    return order;
  }

  /// With as many digits as it takes to differ from the figure.
  static std::string show(const Cell& cell, const Figure& figure, const Type& type) {
    if (cell.state != State::present) return cell.state == State::missing ? "missing" : "not in force";
    if (type.kind != Kind::number) return cell.text;
    const Rational value = cell.number / type.unit.factor;
    int places = printed_places;
    const bool differs = figure.is == Figure::Is::value && figure.number != cell.number;
    while (differs &&
           format_decimal(value, 0, places) == format_decimal(figure.number / type.unit.factor, 0, places))
      places *= 2;
    return with_unit(
        format_decimal(value, 0, places) + (decimal_places(value).value_or(INT32_MAX) > places ? "…" : ""),
        type.unit.name);
  }

  std::string written(const Figure& figure) const {
    const std::string_view text = trim(text_of(program_.sources, figure.span));
    return text.empty() ? "empty" : std::string(text);
  }

  void judge(const ExpectedCell& expected, const Row& row, size_t index) {
    const Column& column = column_at(index);
    const Cell& cell = row.cells[index];
    const std::string place = row.name.empty() ? "" : "in the row for " + row.name;
    if (expected.right.is == Figure::Is::error)
      std::ranges::copy(cell.errors, std::back_inserter(verdict_.expected_errors));
    if (cell.state == State::failed && expected.right.is != Figure::Is::error) {
      for (const Diagnostic& cause : cell.errors) {
        const bool is_new = std::ranges::count(verdict_.failures, cause.message, &Diagnostic::message) == 0;
        if (is_new) verdict_.failures.push_back(cause);
      }
    } else if (!matches(expected.right, cell, column.type)) {
      const std::string found =
          fmt::format("`{}` is {}", column.name, show(cell, expected.right, column.type));
      fail(expected.right.span == column.span ? found
                                              : fmt::format("{}, not {}", found, written(expected.right)),
           expected.right.span, place);
    } else if (expected.printed && matches(*expected.printed, cell, column.type)) {
      fail(fmt::format("`{}` agrees with the printed {}, so that is no misprint", column.name,
                       written(*expected.printed)),
           expected.printed->span, place);
    } else if (expected.printed) {
      verdict_.misprints.push_back(fmt::format("`{}` is {}, but is printed as {}{}", column.name,
                                               written(expected.right), written(*expected.printed),
                                               row.name.empty() ? "" : " (" + row.name + ")"));
    }
  }

  const Program& program_;
  const Expectation& expectation_;
  const std::vector<Row>& rows_;
  Verdict& verdict_;
};

}  // namespace

Verdict verify_example(const Program& program, const Example& example, const NativeEngine* native) {
  Verdict verdict;
  try {
    const Results results = compute(program, example, nullptr);
    for (size_t i = 0; i < results.size(); ++i)
      Judge(program, example.expectations[i], results[i], verdict).judge();
    if (native != nullptr && compute(program, example, native) != results) {
      verdict.failures.push_back(error(Code::internal, "native code and the reference evaluator disagree")
                                     .at(example.span)
                                     .note("this is a fault in tariffc; please report it with this example"));
    }
  } catch (Refusal& refusal) {
    std::ranges::move(refusal.diagnostics, std::back_inserter(verdict.failures));
  }
  return verdict;
}

}  // namespace tariffc
