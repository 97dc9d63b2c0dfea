#include "runtime/input/decode.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/input/figures.h"
#include "runtime/input/number_cells.h"
#include "runtime/input/stamp_cells.h"
#include "runtime/messages/wording.h"

namespace tariffc {

class Decoder::Work {
 public:
  Work(Decoder& decoder, const Grid& grid, Batch& batch)
      : decoder_(decoder),
        context_(decoder.context_),
        program_(context_.program),
        grid_(grid),
        batch_(batch),
        binding_(*batch.binding) {}

  /// Decodes column `id` of the file into column `target` of the frame.
  void decode(ColumnId id, ColumnId target, std::atomic<int>* places = nullptr) {
    id_ = id;
    column_ = &program_.columns[id];
    cells_ = &(batch_.frame.columns[target] = Vector(grid_.rows()));
    complaints_ = 0;
    const auto found = binding_.positions.find(id);
    if (found == binding_.positions.end()) {
      if (column_->role == Role::input) *cells_ = Vector::filled(grid_.rows(), value_when_absent());
      return;
    }
    position_ = found->second;
    if (id != target || column_->role == Role::start || column_->role == Role::end)
      return decode_stamps(target);
    switch (column_->type.kind) {
      case Kind::number: return places == nullptr ? decode_whole_numbers() : decode_numbers(*places);
      case Kind::text: return decode_texts();
      case Kind::boolean: return decode_booleans();
      case Kind::date: return decode_dates();
      default: return decode_stamps(none);
    }
  }

 private:
  Value value_when_absent() {
    if (column_->fallback) return Value::of(*column_->fallback);
    if (column_->type.optional) return {};
    return Value::failed(context_.failures.add(
        {Code::missing_column, none, column_->span,
         fmt::format("{} has no column `{}`, which some of its rows need", binding_.file, column_->name)}));
  }

  /// Calls `store` on each cell that is not empty.
  template <class Store>
  void for_each_cell(Store store) {
    for (size_t row = 0; row < grid_.rows(); ++row) {
      const std::string_view text = trim(grid_.at(row, position_));
      if (text.empty()) {
        store_empty(row);
      } else {
        store(row, text);
      }
    }
  }

  void store_empty(size_t row) {
    if (column_->fallback) return cells_->set(row, Value::of(*column_->fallback));
    if (column_->type.optional) return cells_->set_state(row, State::missing);
    reject(row, Code::empty_cell, "is empty",
           column_->role == Role::input
               ? "an empty cell is never read as zero: fill it in, or declare the input "
                 "with a `default` or as `optional`"
               : "");
  }

  void reject(size_t row, Code code, std::string_view problem, std::string hint = {}) {
    const bool is_input = column_->role == Role::input;
    if (!is_input) {
      batch_.unusable.resize(grid_.rows());
      batch_.unusable[row] = true;
    }
    const bool survivable = is_input && decoder_.keep_going_;
    if (!survivable && ++complaints_ > listed_errors) return;
    const std::string_view text = trim(grid_.at(row, position_));
    Diagnostic report =
        error(code, text.empty() ? fmt::format("`{}` {}", column_->name, problem)
                                 : fmt::format("{} in `{}` {}", in_quotes(text), column_->name, problem))
            .in({binding_.file, grid_.lines[row], position_ + 1})
            .note(std::move(hint));
    if (survivable) {
      batch_.bad_cells.push_back({row, id_, std::move(report)});
    } else {
      batch_.errors.push_back(std::move(report));
    }
  }

  void decode_numbers(std::atomic<int>& places) {
    constexpr int most_shared_places = 6;  // One freak cell should not slow every later batch.
    const auto headed = binding_.units.find(id_);
    const Unit& unit = headed == binding_.units.end() ? column_->type.unit : headed->second;
    const bool is_plain = binding_.layout.decimal_mark != DecimalMark::comma;
    NumberCells numbers(*cells_, unit.factor, places.load());
    for (size_t row = 0; row < grid_.rows(); ++row) {
      if (is_plain && numbers.store_short(row, grid_.at(row, position_))) continue;
      const std::string_view text = trim(grid_.at(row, position_));
      if (text.empty() && column_->fallback) {
        numbers.store_value(row, *column_->fallback);
      } else if (text.empty()) {
        store_empty(row);
      } else if (!is_plain || !numbers.store(row, text)) {
        store_dressed(numbers, unit, row, text);
      }
    }
    if (numbers.places() <= most_shared_places && numbers.places() > places) places = numbers.places();
  }

  void store_dressed(NumberCells& numbers, const Unit& unit, size_t row, std::string_view text) {
    const DecimalMark mark = binding_.layout.decimal_mark;
    if (const auto value = read_figure(text, unit, mark)) return numbers.store_value(row, *value);
    if (says_no_value(text)) {
      if (column_->type.optional) return cells_->set_state(row, State::missing);
      return reject(row, Code::empty_cell, "has no value",
                    "a missing value is never read as zero: fill it in, or declare the input `optional`");
    }
    if (read_figure(text, unit, DecimalMark::comma) || read_figure(text, unit, DecimalMark::point)) {
      return reject(row, Code::bad_value,
                    mark == DecimalMark::unknown ? "could have a decimal comma or a thousands comma"
                                                 : "does not have the file's decimal mark",
                    R"(set `decimal_mark = ","` or `"."` in a layout in pack.toml)");
    }
    reject(row, Code::bad_value, "is not a number",
           fmt::format("write a plain decimal such as -1200.50{}",
                       unit.name.empty() ? "" : ", in " + unit.name));
  }

  void decode_whole_numbers() {
    for_each_cell([&](size_t row, std::string_view text) {
      const auto figure = read_figure(text, {}, binding_.layout.decimal_mark);
      const auto whole = figure ? to_int64(*figure) : std::nullopt;
      if (!whole) return reject(row, Code::bad_value, "is not a whole number, as a key must be");
      cells_->values[row] = *whole;
    });
  }

  void decode_booleans() {
    for_each_cell([&](size_t row, std::string_view text) {
      const std::string word = lower_case(text);
      if (word == "true" || word == "yes" || word == "y" || word == "1") {
        cells_->values[row] = 1;
      } else if (word != "false" && word != "no" && word != "n" && word != "0") {
        reject(row, Code::bad_value, "is neither true nor false");
      }
    });
  }

  void decode_texts() {
    std::unordered_map<std::string_view, int64_t> known;
    std::pair<std::string_view, int64_t> last;
    for_each_cell([&](size_t row, std::string_view text) {
      if (text != last.first) {
        auto found = known.find(text);
        if (found == known.end()) {
          const auto number = number_of_text(row, text);
          if (!number) return;
          found = known.emplace(text, *number).first;
        }
        last = *found;
      }
      cells_->values[row] = last.second;
    });
  }

  std::optional<int64_t> number_of_text(size_t row, std::string_view text) {
    if (!is_utf8(text)) {
      const std::string& declared = binding_.layout.encoding;
      const std::string advice =
          R"(if it is in another code page, set `encoding` in a layout in pack.toml, or save it as UTF-8)";
      const auto converted = to_utf8(text, declared.empty() ? "windows-1252" : declared);
      if (!converted) {
        reject(row, Code::bad_value,
               fmt::format("is neither UTF-8 nor {}", declared.empty() ? "Windows-1252" : declared), advice);
        return std::nullopt;
      }
      if (declared.empty() && !batch_.guessed_encoding) {
        batch_.guessed_encoding =
            warning(Code::encoding,
                    "text that is not UTF-8 was read as Windows-1252, as in " + in_quotes(*converted))
                .in({binding_.file, grid_.lines[row], position_ + 1})
                .note(advice);
      }
      return number_of_text(row, *converted);
    }
    // The mark that keeps a spreadsheet from running a text as a formula.
    if (text.size() > 1 && text[0] == '\'' &&
        std::string_view("=+-@").find(text[1]) != std::string_view::npos)
      text.remove_prefix(1);
    if (column_->type.enumeration == none) return context_.texts.number_of(text);
    const Enumeration& enumeration = program_.enumerations[column_->type.enumeration];
    for (const std::string& member : enumeration.members) {
      if (normalize_heading(member) == normalize_heading(text)) return context_.texts.number_of(member);
    }
    reject(row, Code::bad_value, fmt::format("is not a member of `{}`", enumeration.name),
           suggest(text, enumeration.members, "members"));
    return std::nullopt;
  }

  void decode_dates() {
    StampCells stamps(program_.zone, binding_.layout);
    for_each_cell([&](size_t row, std::string_view text) {
      const auto date = stamps.read_date(text);
      if (!date) return reject(row, Code::bad_time, stamps.problem, stamps.hint);
      cells_->values[row] = *date;
    });
  }

  /// `time` is the table's start or end, or `none` for an ordinary column.
  void decode_stamps(ColumnId time) {
    StampCells stamps(program_.zone, binding_.layout);
    const bool ends =
        time != none && (binding_.layout.stamps_end || program_.columns[time].role == Role::end);
    const bool by_date = column_->type.kind == Kind::date;
    for_each_cell([&](size_t row, std::string_view text) {
      const std::string_view zone =
          binding_.zone_position ? trim(grid_.at(row, *binding_.zone_position)) : "";
      const Readings readings = stamps.read(text, zone, ends);
      if (readings.count == 0) return reject(row, Code::bad_time, stamps.problem, stamps.hint);
      cells_->values[row] = readings.first;
      if (by_date && program_.zone.midnight(program_.zone.date_at(readings.first)) != readings.first) {
        return reject(row, Code::bad_time,
                      fmt::format("is not the start of a day in {}", program_.zone.name()));
      }
      if (readings.count == 1 || by_date) return;
      if (time != none && binding_.layout.repeated_hour_by_order) {
        batch_.ambiguities.push_back({row, time, readings.last});
        return;
      }
      reject(
          row, Code::bad_time,
          fmt::format("happened twice in {}: the clocks went back", program_.zone.name()),
          time == none
              ? "give the time its offset"
              : R"(give the time its offset, or set `repeated_hour = "by order"` in a layout in pack.toml)");
    });
  }

  Decoder& decoder_;
  Context& context_;
  const Program& program_;
  const Grid& grid_;
  Batch& batch_;
  const Binding& binding_;

  // The column in hand.
  ColumnId id_ = none;
  const Column* column_ = nullptr;
  Vector* cells_ = nullptr;
  size_t position_ = 0;
  size_t complaints_ = 0;
};

Decoder::Decoder(Context& context, const Needs& needs, TableId table, bool keep_going)
    : context_(context),
      table_(table),
      keep_going_(keep_going),
      inputs_(context.program.columns_of(table, Role::input)),
      places_(inputs_.size()) {
  std::erase_if(inputs_, [&](ColumnId id) { return !needs.needs(id); });
}

Batch Decoder::decode(Grid grid, std::shared_ptr<const Binding> binding) {
  const Table& table = context_.program.tables[table_];
  Batch batch{std::move(binding), {table_}};
  batch.errors = std::move(grid.errors);
  batch.frame.origins.resize(grid.rows());
  for (size_t row = 0; row < grid.rows(); ++row)
    batch.frame.origins[row] = Origin::of(batch.binding->input, grid.lines[row]);

  Work work(*this, grid, batch);
  for (const ColumnId key : table.keys) work.decode(key, key);
  if (table.has_time()) work.decode(table.times[0], table.start);
  if (table.has_time()) work.decode(table.timing == Timing::spans ? table.times[1] : table.end, table.end);
  for (size_t i = 0; i < inputs_.size(); ++i) work.decode(inputs_[i], inputs_[i], &places_[i]);
  std::ranges::stable_sort(batch.ambiguities, {}, &Batch::Ambiguity::row);
  return batch;
}

}  // namespace tariffc
