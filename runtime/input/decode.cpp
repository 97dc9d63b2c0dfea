#include "runtime/input/decode.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "runtime/input/cells/figures.h"
#include "runtime/input/cells/hours.h"
#include "runtime/input/cells/numbers.h"
#include "runtime/input/cells/short_figures.h"
#include "runtime/input/cells/typed.h"
#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"

namespace tariffc {
namespace {

constexpr size_t longest_text = size_t{64} << 10;

std::optional<bool> truth_of(std::string_view text) {
  const std::string word = lower_case(text);
  if (word == "true" || word == "yes" || word == "y" || word == "1") return true;
  if (word == "false" || word == "no" || word == "n" || word == "0") return false;
  return std::nullopt;
}

bool is_past_the_largest_exponent(std::string_view text) {
  const size_t mark = text.find_first_of("eE");
  if (mark == std::string_view::npos || !parse_decimal(text.substr(0, mark))) return false;
  const auto exponent = parse_decimal(text.substr(mark + 1));
  return exponent && abs(exponent->value()) > max_decimal_exponent;
}

}  // namespace

class Decoder::Work {
 public:
  Work(Decoder& decoder, const Grid& grid, Batch& batch)
      : decoder_(decoder),
        context_(decoder.context_),
        program_(context_.program),
        grid_(grid),
        batch_(batch),
        binding_(*batch.binding),
        dates_(program_.zone, binding_.layout) {}

  std::vector<RowIndex> placeholders;  ///< Rows with no figures, for the hour that the clocks skip.

  /// Makes a start on the inputs that are figures, all together. `decode` finishes each.
  void start_figures(const std::vector<ColumnId>& inputs, std::vector<std::atomic<int>>& places) {
    for (size_t i = 0; i < inputs.size(); ++i) {
      const auto position = binding_.position_of(inputs[i]);
      if (!position || program_.columns[inputs[i]].type.kind != Kind::number) continue;
      Vector& cells = batch_.frame.columns[inputs[i]] = Vector::unfilled(grid_.rows());
      if (take_typed(inputs[i], *position, cells, &places[i])) continue;
      figures_.push_back({grid_.column(*position), places[i], cells.values.data()});
    }
    read_short_figures(figures_, decimal_mark());
  }

  /// Decodes column `id` of the file into column `target` of the frame.
  void decode(ColumnId id, ColumnId target, std::atomic<int>* places = nullptr) {
    id_ = id;
    column_ = &program_.columns[id];
    cells_ = &batch_.frame.columns.try_emplace(target, grid_.rows()).first->second;
    complaints_ = 0;
    const auto position = binding_.position_of(id);
    if (!position) {
      if (column_->role == Role::input) *cells_ = Vector::filled(grid_.rows(), value_when_absent());
      return;
    }
    const bool is_figure = places != nullptr && column_->type.kind == Kind::number;
    if (is_figure ? typed_.contains(id) : take_typed(id, *position, *cells_, nullptr)) return;
    position_ = *position;
    texts_ = grid_.column(position_);
    if (decoder_.traces_) trace();
    if (id != target || column_->role == Role::start || column_->role == Role::end)
      return binding_.layout.has_hours() ? decode_hours(target) : decode_stamps(target);
    const auto decode_by = [&](auto read) {
      decode_each_text_once([&](size_t row, std::string_view text) { return (this->*read)(row, text); });
    };
    switch (column_->type.kind) {
      case Kind::number: return places == nullptr ? decode_by(&Work::whole_number) : decode_numbers(*places);
      case Kind::text: return decode_by(&Work::number_of_text);
      case Kind::boolean: return decode_by(&Work::truth);
      case Kind::date: return decode_by(&Work::date);
      default: return decode_stamps(none);
    }
  }

 private:
  /// Takes a column straight from a block, if it can. `places` are those of the figures so far.
  bool take_typed(ColumnId id, size_t position, Vector& cells, std::atomic<int>* places) {
    const Column& column = program_.columns[id];
    if (!grid_.block || binding_.clocks.contains(id) ||
        !read_typed(*grid_.block, position, column, unit_of(id), cells, places))
      return false;
    typed_.insert(id);
    return true;
  }

  const Unit& unit_of(ColumnId id) const {
    const auto headed = binding_.units.find(id);
    return headed == binding_.units.end() ? program_.columns[id].type.unit : headed->second;
  }

  Value value_when_absent() {
    if (column_->fallback) return Value::of(*column_->fallback);
    if (column_->type.optional) return {};
    return Value::failed(context_.failures.add(
        {Code::missing_column, none, column_->span,
         fmt::format("{} has no column `{}`, which some of its rows need", binding_.file, column_->name)}));
  }

  /// Records the cells that are on other lines than their rows.
  void trace() const {
    for (size_t row = 0; row < grid_.rows(); ++row) {
      const Origin origin = grid_.place_of(row, position_).origin;
      if (origin.line() == grid_.origins[row].line() && origin.input() == grid_.origins[row].input())
        continue;
      const std::lock_guard lock(context_.cell_origins.mutex);
      context_.cell_origins.origins[{grid_.origins[row], id_}] = origin;
    }
  }

  std::string_view aid_text(FieldId aid, size_t row) const {
    const auto position = binding_.position_of(aid);
    return position ? trim(grid_.at(row, *position)) : "";
  }

  /// Calls `store` on each cell that is not empty, unless `recall` knows its value from the raw text.
  template <class Recall, class Store>
  void for_each_cell(Recall recall, Store store) {
    const Cells texts = texts_;
    int64_t* const values = cells_->values.data();
    for (size_t row = 0; row < texts.size; ++row) {
      expect_later_rows(texts[row].begin());
      if (int64_t known = 0; recall(texts[row], known)) [[likely]] {
        values[row] = known;
      } else if (const std::string_view text = trim(texts[row]); text.empty()) {
        store_empty(row);
      } else {
        store(row, text);
      }
    }
  }

  /// For columns with few different texts. `read` gives a text's value, or rejects it.
  template <class Read>
  void decode_each_text_once(Read read) {
    KnownTexts& known = decoder_.known_in(id_, batch_.binding).texts;
    for_each_cell([&](std::string_view text, int64_t& value) { return known.find(text, value); },
                  [&](size_t row, std::string_view text) {
                    const std::optional<int64_t> value = read(row, text);
                    if (!value) return;
                    cells_->values[row] = *value;
                    known.add(texts_[row], *value);
                  });
  }

  void store_empty(size_t row) {
    if (column_->fallback) return cells_->set(row, Value::of(*column_->fallback));
    if (column_->type.optional) return cells_->set_state(row, State::missing);
    const bool lacks_measure =
        !binding_.fields.at(id_).measures.empty() && grid_.place_of(row, position_).column == 0;
    reject(row, Code::empty_cell,
           lacks_measure ? "is given by no row with these keys and this time" : "is empty",
           column_->role == Role::input
               ? "an empty cell is never read as zero: fill it in, or declare the input "
                 "with a `default` or as `optional`"
               : "");
  }

  /// `culprit` is an aid, if the fault is there and not in the column's own cell.
  void reject(size_t row, Code code, std::string_view problem, std::string hint = {},
              FieldId culprit = none) {
    const bool is_input = column_->role == Role::input;
    if (!is_input) {
      batch_.unusable.resize(grid_.rows());
      batch_.unusable[row] = true;
    }
    const bool matters = decoder_.needs_.result_needs(id_);
    const bool survivable = is_input && (decoder_.keep_going_ || !matters);
    if (!survivable && ++complaints_ > listed_errors) return;
    const size_t position = culprit == none ? position_ : *binding_.position_of(culprit);
    const auto headings = binding_.layout.headings.find(culprit);
    const std::string& name =
        headings == binding_.layout.headings.end() ? column_->name : headings->second[0];
    const std::string_view text = trim(grid_.at(row, position));
    Diagnostic report =
        error(code, text.empty() ? fmt::format("`{}` {}", name, problem)
                                 : fmt::format("{} in `{}` {}", in_quotes(text), name, problem))
            .in(place_of(row, position))
            .note(std::move(hint));
    if (survivable) {
      batch_.bad_cells.push_back({row, id_, std::move(report), matters});
    } else {
      batch_.errors.push_back(std::move(report));
    }
  }

  DataPlace place_of(size_t row, size_t position) const {
    const auto [origin, column] = grid_.place_of(row, position);
    return {context_.input_names[origin.input()], origin.line(), column};
  }

  /// Where semicolons separate the cells, `1.200` may well be a whole number.
  bool doubts_points() const {
    return binding_.layout.decimal_mark == DecimalMark::unknown && binding_.headings.delimiter == ';';
  }

  char decimal_mark() const {
    return doubts_points() ? '\0' : binding_.layout.decimal_mark == DecimalMark::comma ? ',' : '.';
  }

  void decode_numbers(std::atomic<int>& shared_places) {
    const Unit& unit = unit_of(id_);
    const char mark = decimal_mark();
    const FigureColumn& started = figures_[finished_figures_++];
    NumberCells numbers(*cells_, unit.factor, started.places);
    for (const RowIndex row : started.left) {
      if (numbers.store(row, texts_[row], mark)) continue;
      const std::string_view text = trim(texts_[row]);
      if (text.empty() && column_->fallback) {
        numbers.store_value(row, *column_->fallback);
      } else if (text.empty()) {
        store_empty(row);
      } else if (!numbers.store(row, text, mark)) {
        store_dressed(numbers, unit, row, text);
      }
    }
    if (numbers.places() > shared_places) shared_places = numbers.places();
    numbers.finish();
  }

  void store_dressed(NumberCells& numbers, const Unit& unit, size_t row, std::string_view text) {
    const DecimalMark mark = binding_.layout.decimal_mark;
    const bool is_doubtful = doubts_points() && text.find('.') != std::string_view::npos &&
                             mark_shown_by(text) == DecimalMark::unknown;
    if (const auto value = read_figure(text, unit, mark); value && !is_doubtful)
      return numbers.store_value(row, *value);
    if (is_blank(text)) {
      if (column_->type.optional) return cells_->set_state(row, State::missing);
      return reject(row, Code::empty_cell, "has no value",
                    "a missing value is never read as zero: fill it in, or declare the input `optional`");
    }
    if (read_figure(text, unit, DecimalMark::comma) || read_figure(text, unit, DecimalMark::point)) {
      return reject(row, Code::bad_value,
                    is_doubtful                    ? "could have a decimal point or a thousands point"
                    : mark == DecimalMark::unknown ? "could have a decimal comma or a thousands comma"
                                                   : "does not have the file's decimal mark",
                    binding_.headings.is_sheet ? "the cell is text: make it a number"
                                               : R"(set `decimal_mark = ","` or `"."` in a layout)");
    }
    if (text.size() > max_decimal_digits || is_past_the_largest_exponent(text))
      return reject(row, Code::limit, "has more than 1000 digits, or an exponent past 1000");
    for (const std::string& currency : program_.currencies) {
      if (text.find(currency) != std::string_view::npos && !unit.dimension.contains(currency) &&
          read_figure(text, {"", {{currency, 1}}}, mark))
        return reject(row, Code::bad_value,
                      fmt::format("is in {}, but the column is {}", currency,
                                  unit.name.empty() ? "a plain number" : "in " + unit.name));
    }
    reject(row, Code::bad_value, "is not a number",
           column_->type.optional && text.find_first_of("0123456789") == std::string_view::npos
               ? fmt::format("if it stands for no figure, set `no_value = {}` in a layout", in_quotes(text))
               : fmt::format("write a plain decimal such as -1200.50{}",
                             unit.name.empty() ? "" : ", in " + unit.name));
  }

  std::optional<int64_t> whole_number(size_t row, std::string_view text) {
    const auto figure = read_figure(text, {}, binding_.layout.decimal_mark);
    const auto whole = figure ? to_int64(*figure) : std::nullopt;
    if (!whole) reject(row, Code::bad_value, "is not a whole number, as a key must be");
    return whole;
  }

  std::optional<int64_t> truth(size_t row, std::string_view text) {
    const auto value = truth_of(text);
    if (!value) reject(row, Code::bad_value, "is neither true nor false");
    return value;
  }

  std::optional<int64_t> date(size_t row, std::string_view text) {
    const auto value = dates_.read_date(text);
    if (!value) reject(row, Code::bad_time, dates_.problem, dates_.hint);
    return value;
  }

  std::optional<int64_t> number_of_text(size_t row, std::string_view text) {
    if (text.size() > longest_text) {
      reject(row, Code::limit, "is longer than 64 KiB");
      return std::nullopt;
    }
    if (binding_.headings.is_sheet && text.starts_with('#') &&
        (text.ends_with('!') || text == "#N/A" || text == "#NAME?")) {
      reject(row, Code::bad_value, "stands for a cell that has no value of its own");
      return std::nullopt;
    }
    if (binding_.headings.is_sheet && text.find('\r') != std::string_view::npos) {
      std::string lines(text);
      std::ranges::replace(lines, '\r', '\n');
      return number_of_text(row, lines);
    }
    if (!is_utf8(text)) {
      const std::string& declared = binding_.layout.encoding;
      const std::string advice =
          R"(if it is in another code page, set `encoding` in a layout, or save it as UTF-8)";
      const auto converted = to_utf8(text, declared.empty() ? "windows-1252" : declared);
      if (!converted) {
        reject(row, Code::bad_value,
               fmt::format("is neither UTF-8 nor {}", declared.empty() ? "Windows-1252" : declared), advice);
        return std::nullopt;
      }
      if (declared.empty() && std::ranges::count(batch_.notices, Code::encoding, &Diagnostic::code) == 0) {
        batch_.notices.push_back(
            warning(Code::encoding,
                    "text that is not UTF-8 was read as Windows-1252, as in " + in_quotes(*converted))
                .in(place_of(row, position_))
                .note(advice));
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

  /// False if the row's flag cannot be read.
  bool read_repeat_flag(size_t row, std::optional<bool>& flag) {
    if (!binding_.fields.contains(aid::repeated)) return true;
    const std::string_view text = aid_text(aid::repeated, row);
    flag = text.empty() ? false : truth_of(text);
    if (!flag) reject(row, Code::bad_value, "is neither true nor false", "", aid::repeated);
    return flag.has_value();
  }

  bool is_blank(std::string_view text) const {
    return says_no_value(text) ||
           std::ranges::count(binding_.layout.blanks, lower_case(text), lower_case) > 0;
  }

  /// Notes the row as a placeholder, if it has no figures.
  bool takes_as_placeholder(size_t row) {
    size_t blanks = 0;
    for (const auto& [id, field] : binding_.fields) {
      if (id < 0 || program_.columns[id].role != Role::input ||
          program_.columns[id].type.kind != Kind::number)
        continue;
      const std::string_view text = trim(grid_.at(row, *binding_.position_of(id)));
      if (!text.empty() && text != "-" && !is_blank(text)) return false;
      ++blanks;
    }
    if (blanks == 0 || grid_.block) return false;
    placeholders.push_back(static_cast<RowIndex>(row));
    return true;
  }

  void decode_hours(ColumnId time) {
    const Table& table = program_.tables[decoder_.table_];
    HourCells hours(program_.zone, binding_.layout_for(id_),
                    table.timing == Timing::regular ? table.grain : Grain{});
    for (size_t row = 0; row < grid_.rows(); ++row) {
      HourCells::Texts texts{trim(texts_[row]), aid_text(aid::hour, row), aid_text(aid::interval, row),
                             aid_text(aid::zone, row)};
      if (!read_repeat_flag(row, texts.is_repeat)) continue;
      const Readings readings = hours.read(texts);
      if (hours.may_be_skipped && takes_as_placeholder(row)) continue;
      cells_->values[row] = readings.first;
      if (readings.count == 0) reject(row, Code::bad_time, hours.problem, hours.hint, hours.culprit);
      if (readings.count == 2) batch_.ambiguities.push_back({row, time, readings.last});
    }
  }

  /// How the other stamps of the column are marked, which says how to read one that is not.
  Mark mark_of_column() {
    if (!column_mark_) {
      column_mark_ = binding_.layout.marks_stamps ? Mark::second : Mark::none;
      for (size_t row = 0; row < grid_.rows(); ++row) {
        std::string_view text = trim(texts_[row]);
        column_mark_ = std::max(*column_mark_,
                                text.find("A:") != std::string_view::npos ? Mark::either : take_mark(text));
      }
    }
    return *column_mark_;
  }

  /// `time` is the table's start or end, or `none` for an ordinary column.
  void decode_stamps(ColumnId time) {
    const Layout& layout = binding_.layout_for(id_);
    const Table& table = program_.tables[decoder_.table_];
    StampCells stamps(
        program_.zone, layout,
        time != none && table.timing == Timing::regular ? std::optional(table.grain) : std::nullopt);
    const bool stands_alone = column_->type.kind != Kind::date && !binding_.fields.contains(aid::zone) &&
                              !binding_.fields.contains(aid::repeated) && !layout.has_ranges;
    std::unique_ptr<KnownDays>& known = decoder_.known_in(id_, batch_.binding).days;
    if (!known) known = std::make_unique<KnownDays>();
    KnownDays& days = *known;
    column_mark_.reset();
    for_each_cell([&](std::string_view text, int64_t& value) { return days.find(text, value); },
                  [&](size_t row, std::string_view text) {
                    if (decode_stamp(stamps, time, row, text) && stands_alone && !stamps.is_range())
                      days.add(text, cells_->values[row], layout.zone ? *layout.zone : program_.zone);
                  });
  }

  /// False unless the text has just one meaning.
  bool decode_stamp(StampCells& stamps, ColumnId time, size_t row, std::string_view text) {
    const Layout& layout = binding_.layout_for(id_);
    const bool ends = time != none && (layout.stamps_end || program_.columns[time].role == Role::end);
    // A zone or a flag is that of the row's own stamp. For its other times it only settles a doubt.
    const bool is_own = time != none && (layout.stamps_end || !ends);
    std::optional<bool> is_repeat;
    if (time != none && !read_repeat_flag(row, is_repeat)) return false;
    const std::string_view zone = aid_text(aid::zone, row);
    Readings readings = stamps.read(text, is_own ? zone : "", is_own ? is_repeat : std::nullopt, ends);
    if (is_own && stamps.may_be_skipped(ends) && takes_as_placeholder(row)) return false;
    if (readings.count == 2 && !is_own) readings = stamps.read(text, zone, is_repeat, ends);
    const bool is_told = is_repeat || !zone.empty() || stamps.mark() == Mark::second;
    const auto first_end =
        readings.count == 1 && ends && !is_told && program_.tables[decoder_.table_].timing == Timing::regular
            ? stamps.end_of_first_passing()
            : std::nullopt;
    const bool is_doubtful = readings.count == 2 || first_end;
    const bool by_order =
        is_doubtful && time != none &&
        (layout.repeated_hour == RepeatedHour::by_order || mark_of_column() == Mark::either);
    if (is_doubtful && !by_order && mark_of_column() == Mark::second)
      readings = stamps.read(text, "", false, ends);
    if (readings.count == 0) return reject(row, Code::bad_time, stamps.problem, stamps.hint), false;
    cells_->values[row] = by_order ? first_end.value_or(readings.first) : readings.first;
    if (column_->type.kind == Kind::date) {
      if (program_.zone.midnight(program_.zone.date_at(readings.first)) != readings.first)
        reject(row, Code::bad_time, fmt::format("is not the start of a day in {}", program_.zone.name()),
               binding_.clocks.contains(id_)
                   ? "its heading says UTC; to take the dates as they are, set `time_zone` in a layout"
                   : "");
    } else if (by_order) {
      batch_.ambiguities.push_back({row, time, readings.last, first_end.has_value()});
    } else if (readings.count == 2) {
      reject(row, Code::bad_time,
             fmt::format("happened twice in {}: the clocks went back",
                         layout.zone ? layout.zone->name() : program_.zone.name()),
             time == none ? "give the time its offset"
                          : R"(give the time its offset, or set `repeated_hour = "by order"` in a layout)");
    } else if (stamps.mark() == Mark::either && !is_doubtful) {
      reject(row, Code::bad_time, "has a mark for the repeated hour, but happened once");
    }
    return !is_doubtful;
  }

  Decoder& decoder_;
  Context& context_;
  const Program& program_;
  const Grid& grid_;
  Batch& batch_;
  const Binding& binding_;
  StampCells dates_;
  std::vector<FigureColumn> figures_;
  size_t finished_figures_ = 0;
  std::set<ColumnId> typed_;

  // The column in hand.
  ColumnId id_ = none;
  const Column* column_ = nullptr;
  Vector* cells_ = nullptr;
  size_t position_ = 0;
  Cells texts_{};
  size_t complaints_ = 0;
  std::optional<Mark> column_mark_;
};

Decoder::Decoder(Context& context, const Needs& needs, TableId table, bool keep_going, bool traces)
    : context_(context),
      needs_(needs),
      table_(table),
      keep_going_(keep_going),
      traces_(traces),
      inputs_(context.program.columns_of(table, Role::input)),
      places_(inputs_.size()) {
  std::erase_if(inputs_, [&](ColumnId id) { return !needs.needs(id); });
}

Decoder::Known& Decoder::known_in(ColumnId column, const std::shared_ptr<const Binding>& binding) {
  const std::lock_guard lock(mutex_);
  Known& known = known_[{std::this_thread::get_id(), column}];
  if (known.binding != binding) known = {binding};
  return known;
}

Batch Decoder::decode(Grid grid, std::shared_ptr<const Binding> binding) {
  const Table& table = context_.program.tables[table_];
  Batch batch{std::move(binding), {table_}};
  batch.errors = grid.errors;
  batch.notices = grid.notices;

  Work work(*this, grid, batch);
  for (const ColumnId key : table.keys) work.decode(key, key);
  if (table.has_time()) work.decode(table.times[0], table.start);
  if (table.has_time()) work.decode(table.timing == Timing::spans ? table.times[1] : table.end, table.end);
  if (!work.placeholders.empty()) {
    grid.notices.push_back(
        remark(Code::passed_over, "a row with no figures, for the hour that the clocks skip, is passed over")
            .in(context_.place_of(table_, grid.origins[work.placeholders[0]])));
    grid.leave_out(work.placeholders);
    return decode(std::move(grid), batch.binding);
  }
  work.start_figures(inputs_, places_);
  for (size_t i = 0; i < inputs_.size(); ++i) work.decode(inputs_[i], inputs_[i], &places_[i]);
  batch.frame.origins = std::move(grid.origins);
  std::ranges::stable_sort(batch.ambiguities, {}, &Batch::Ambiguity::row);
  return batch;
}

}  // namespace tariffc
