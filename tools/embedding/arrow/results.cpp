#include "tools/embedding/arrow/results.h"

#include <fmt/core.h>

#include "runtime/numbers/decimal.h"
#include "tools/embedding/arrow/scale.h"

namespace tariffc::arrow {
namespace {

/// Arrow takes an IANA name or a bare offset, and Polars only a name. The signs of the `Etc` zones are
/// reversed.
std::string zone_name_of(const Zone& zone) {
  const std::string& name = zone.name();
  if (!name.starts_with("UTC+") && !name.starts_with("UTC-")) return name;
  const int64_t offset = zone.stretch_at(0).offset;
  const std::string named = fmt::format("Etc/GMT{:+}", -offset / seconds_per_hour);
  return offset % seconds_per_hour == 0 && Zone::load(named) ? named : name.substr(3);
}

constexpr int decimal_digits = 38;
constexpr int64_t microseconds_per_second = 1'000'000;

Diagnostic too_long(const Program& program, ColumnId id) {
  return error(Code::limit, fmt::format("`{}` does not fit in the {} digits of an Arrow decimal",
                                        program.full_name(id), decimal_digits))
      .at(program.columns[id].span);
}

/// Gives numbers as counts of their last place.
class Counter {
 public:
  Counter(const Context& context, ColumnId id, int scale, const Frame& frame)
      : context_(context),
        id_(id),
        scale_(scale),
        frame_(frame),
        cells_(frame[id]),
        unit_(context.program.columns[id].type.unit.factor) {
    // Past the usual places, the version that computed a row decides where it is rounded.
    if (scale > printed_places) return;
    const Rational step = cells_.scale / unit_ * power_of_ten(scale);
    numerator_ = to_int64(step.get_num()).value_or(0);
    denominator_ = to_int64(step.get_den()).value_or(0);
  }

  Int128 operator()(size_t row) const {
    if (cells_.state(row) != State::present || numerator_ <= 0 || denominator_ == 0) return exactly(row);
    // A product of two 64-bit integers has fewer than 39 digits.
    const Int128 top = Int128{cells_.values[row]} * numerator_;
    const Int128 bottom = Int128{cells_.denominator(row)} * denominator_;
    return bottom == 1 ? top : (top + (top < 0 ? -(bottom / 2) : bottom / 2)) / bottom;
  }

 private:
  Int128 exactly(size_t row) const {
    const int places = std::max(printed_places, context_.places(id_, frame_, row));
    const Rational count = round_to(context_.to_print(id_, frame_, row).number / unit_, power_of_ten(-places),
                                    Rounding::half_away) *
                           power_of_ten(scale_);
    const Integer size = abs(count.get_num());
    if (size >= power_of_ten(decimal_digits)) {
      throw Refusal(too_long(context_.program, id_)
                        .in(context_.place_of(frame_.table, frame_.origins[row]))
                        .note("in the row for " + context_.name_row(frame_, row)));
    }
    const Int128 magnitude = (Int128{Integer(size >> 64).get_ui()} << 64) | size.get_ui();
    return count < 0 ? -magnitude : magnitude;
  }

  const Context& context_;
  ColumnId id_;
  int scale_;
  const Frame& frame_;
  const Vector& cells_;
  const Rational& unit_;
  int64_t numerator_ = 0;  ///< Of the count that a stored 1 stands for; 0 if it is too large.
  int64_t denominator_ = 0;
};

std::string format_of(const Program& program, const Column& column, int scale) {
  switch (column.type.kind) {
    case Kind::boolean: return "b";
    case Kind::text: return "u";
    case Kind::date: return "tdD";
    case Kind::timestamp: return "tsu:" + zone_name_of(program.zone);
    default: return column.role == Role::key ? "l" : fmt::format("d:{},{}", decimal_digits, scale);
  }
}

Cells cells_of(const Context& context, ColumnId id, int scale, Slice slice) {
  const Column& column = context.program.columns[id];
  const Vector& cells = slice.frame[id];
  const auto gather = [&](const auto& value_at) {
    return Cells(slice.end - slice.begin, [&](size_t index) {
      const size_t row = slice.begin + index;
      return cells.has_value(row) ? std::optional(value_at(row)) : std::nullopt;
    });
  };
  const auto whole = [&, unscaled = cells.scale == 1](size_t row) -> int64_t {
    return unscaled && cells.is_plain(row) ? cells.values[row] : cells.get(row).number.get_num().get_si();
  };
  switch (column.type.kind) {
    case Kind::boolean: return gather([&](size_t row) { return whole(row) != 0; });
    case Kind::text: return gather([&](size_t row) { return std::string_view(context.texts[whole(row)]); });
    case Kind::date: return gather([&](size_t row) { return static_cast<int32_t>(whole(row)); });
    case Kind::timestamp: return gather([&](size_t row) { return whole(row) * microseconds_per_second; });
    default:
      return column.role == Role::key ? gather(whole) : gather(Counter(context, id, scale, slice.frame));
  }
}

}  // namespace

Results::Results(const Program& program, std::vector<ColumnId> columns) : columns_(std::move(columns)) {
  for (const ColumnId id : columns_) {
    const Column& column = program.columns[id];
    const int scale = scales_.emplace_back(column.type.kind == Kind::number ? scale_of(program, id) : 0);
    if (scale > decimal_digits) throw Refusal(too_long(program, id));
    fields_.push_back({column.name, format_of(program, column, scale), column.type.unit.name});
  }
}

Batch Results::batch_of(const Context& context, Slice slice) const {
  Batch batch{slice.end - slice.begin};
  for (size_t i = 0; i < columns_.size(); ++i)
    batch.columns.push_back(cells_of(context, columns_[i], scales_[i], slice));
  return batch;
}

}  // namespace tariffc::arrow
