#include "tools/audit/comparison.h"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "runtime/evaluate/ordering.h"
#include "runtime/numbers/decimal.h"

namespace tariffc::audit {
namespace {

constexpr char key_end = '\x1F';

/// Adds up cells in integers where it can.
class Sum {
 public:
  explicit Sum(const Vector& cells) : cells_(cells) {}

  void add(size_t row) {
    if (cells_.is_plain(row)) {
      steps_ += cells_.values[row];
    } else if (cells_.has_value(row)) {
      rest_ += cells_.get(row).number;
    }
  }

  Rational value() const { return (to_integer(steps_) * cells_.scale) + rest_; }

 private:
  const Vector& cells_;
  Int128 steps_ = 0;
  Rational rest_;
};

}  // namespace

Comparison::Comparison(const Program& program, TableId table, std::vector<ColumnId> columns,
                       Rational tolerance, size_t keep)
    : program_(program),
      table_(program.tables[table]),
      table_id_(table),
      columns_(std::move(columns)),
      tolerance_(std::move(tolerance)),
      keep_(keep),
      words_(program, {}) {}

void Comparison::Totals::add(const Totals& more) {
  differing += more.differing;
  for (size_t side = 0; side < 2; ++side) sums[side] += more.sums[side];
}

Comparison::Totals Comparison::total_of(size_t column) const {
  Totals all;
  for (const auto& [group, some] : totals) all.add(some[column]);
  return all;
}

Comparison::Sheet Comparison::copy(const Context& context, const std::vector<ColumnId>& columns,
                                   Slice slice) {
  const Table& table = context.program.tables[slice.frame.table];
  const int64_t* starts = slice.frame.integers(table.start);
  TupleReader keys(slice.frame, table.keys);
  TupleIndex seen(table.keys.size());
  std::vector<int64_t> series;
  Sheet sheet;
  sheet.rows.reserve(slice.end - slice.begin);
  for (size_t row = slice.begin; row < slice.end; ++row) {
    keys.read(row);
    const uint32_t number = seen.add(keys.tuple);
    if (number == series.size()) {
      std::string text;
      for (const ColumnId key : table.keys)
        text += context.show(slice.frame[key].get(row), context.program.columns[key].type) + key_end;
      series.push_back(words_.texts.number_of(text));
    }
    sheet.rows.push_back({series[number], starts == nullptr ? 0 : starts[row]});
  }
  std::vector<RowIndex> rows(sheet.rows.size() == slice.frame.size() ? 0 : sheet.rows.size());
  std::iota(rows.begin(), rows.end(), slice.begin);
  for (const ColumnId id : columns) {
    Vector& cells = sheet.cells.emplace_back(rows.empty() ? slice.frame[id] : slice.frame[id].gather(rows));
    cells.make_exact();
    for (size_t row = 0; context.program.columns[id].type.kind == Kind::text && row < cells.size; ++row) {
      if (cells.has_value(row)) cells.values[row] = words_.texts.number_of(context.texts[cells.values[row]]);
    }
  }
  return sheet;
}

// Two runs over the same files give the same slices, which can be compared as they come.
void Comparison::take(size_t side, const Context& context, const std::vector<ColumnId>& columns,
                      Slice slice) {
  if (slice.begin == slice.end) return;
  Sheet sheet = copy(context, columns, slice);
  const Origin origin = slice.frame.origins[slice.begin];
  std::unique_lock lock(mutex_);
  const auto twin = waiting_[1 - side].find(origin);
  if (twin == waiting_[1 - side].end() || twin->second.rows != sheet.rows) {
    waiting_[side].emplace(origin, std::move(sheet));
    return;
  }
  const auto other = waiting_[1 - side].extract(twin);
  lock.unlock();
  compare(side == 0 ? sheet : other.mapped(), side == 0 ? other.mapped() : sheet);
}

void Comparison::finish() {
  std::array<Sheet, 2> all;
  for (size_t side = 0; side < 2; ++side) {
    all[side].cells.resize(columns_.size());
    for (auto& [origin, sheet] : std::exchange(waiting_[side], {})) {
      all[side].rows.insert(all[side].rows.end(), sheet.rows.begin(), sheet.rows.end());
      for (size_t i = 0; i < columns_.size(); ++i) all[side].cells[i].append(std::move(sheet.cells[i]));
    }
  }
  TupleIndex index(2);
  for (const RowName& row : all[1].rows) index.add(std::array{row.series, row.start});
  std::array<std::vector<RowIndex>, 2> paired;
  std::array<std::vector<RowIndex>, 2> alone;
  std::vector<bool> found(all[1].rows.size());
  for (RowIndex row = 0; row < all[0].rows.size(); ++row) {
    const RowName name = all[0].rows[row];
    const uint32_t other = index.find(std::array{name.series, name.start});
    (other == TupleIndex::absent ? alone : paired)[0].push_back(row);
    if (other == TupleIndex::absent) continue;
    found[other] = true;
    paired[1].push_back(other);
  }
  for (RowIndex row = 0; row < found.size(); ++row) {
    if (!found[row]) alone[1].push_back(row);
  }
  const auto gather = [&](size_t side, const std::vector<RowIndex>& rows) {
    Sheet sheet;
    for (const RowIndex row : rows) sheet.rows.push_back(all[side].rows[row]);
    for (const Vector& cells : all[side].cells) sheet.cells.push_back(cells.gather(rows));
    return sheet;
  };
  compare(gather(0, paired[0]), gather(1, paired[1]));
  for (size_t side = 0; side < 2; ++side) {
    const Sheet& own = unmatched[side] = gather(side, alone[side]);
    const Sheet empty{own.rows, std::vector(columns_.size(), Vector::filled(own.rows.size(), {}))};
    compare(side == 0 ? own : empty, side == 0 ? empty : own, side);
  }
  trim(largest);
}

void Comparison::compare(const Sheet& first, const Sheet& second, std::optional<size_t> only_side) {
  Clock clock(program_.zone);
  const auto month_of = [&](size_t row) {
    return table_.has_time() ? clock.period_at(first.rows[row].start, {0, 1}).start : 0;
  };
  std::map<std::pair<int64_t, Date>, std::vector<Totals>> some;
  std::vector<bool> differs(first.rows.size());
  std::vector<Difference> found;
  for (size_t begin = 0, end = 0; begin < first.rows.size(); begin = end) {
    const Instant month = month_of(begin);
    while (end < first.rows.size() && first.rows[end].series == first.rows[begin].series &&
           month_of(end) == month)
      ++end;
    std::vector<Totals>& sums =
        some[{first.rows[begin].series, table_.has_time() ? program_.zone.date_at(month) : 0}];
    sums.resize(columns_.size());
    for (size_t i = 0; i < columns_.size(); ++i) {
      if (!only_side || is_summed(i))
        compare_column(first, second, i, begin, end, sums[i], differs, found, only_side);
    }
  }
  const std::lock_guard lock(mutex_);
  matched_rows += only_side ? 0 : first.rows.size();
  differing_rows += only_side ? 0 : static_cast<uint64_t>(std::ranges::count(differs, true));
  std::ranges::move(found, std::back_inserter(largest));
  if (largest.size() / 2 > keep_) trim(largest);
  for (const auto& [group, sums] : some) {
    std::vector<Totals>& all = totals[group];
    all.resize(sums.size());
    for (size_t i = 0; i < sums.size(); ++i) all[i].add(sums[i]);
  }
}

// Single precision, so that equal changes rank as equal however they were worked out.
Comparison::Rank Comparison::rank_of(size_t index, double size, bool is_in_force) const {
  const Type& type = column(index).type;
  if (program_.is_money(columns_[index]))
    return {is_in_force ? 3 : 2, static_cast<float>(size * type.unit.factor.get_d())};
  return {is_in_force ? 1 : 0, type.kind == Kind::number ? static_cast<float>(size) : 0};
}

void Comparison::compare_column(const Sheet& first, const Sheet& second, size_t index, size_t begin,
                                size_t end, Totals& sums, std::vector<bool>& differs,
                                std::vector<Difference>& found, std::optional<size_t> only_side) const {
  const Vector& a = first.cells[index];
  const Vector& b = second.cells[index];
  const Type& type = column(index).type;
  const Rational ratio = a.scale / b.scale;
  const bool in_integers = ratio.get_num() < INT32_MAX && ratio.get_den() < INT32_MAX &&
                           (tolerance_ == 0 || type.kind != Kind::number);
  const int64_t top = ratio.get_num().get_si();
  const int64_t bottom = ratio.get_den().get_si();
  const std::array scales{Rational(a.scale / type.unit.factor).get_d(),
                          Rational(b.scale / type.unit.factor).get_d()};
  const bool summed = is_summed(index);
  std::array<Sum, 2> running{Sum(a), Sum(b)};
  Rank least_kept = found.size() < keep_ ? Rank{} : found[keep_ - 1].rank;
  for (size_t row = begin; row < end; ++row) {
    for (size_t side = 0; summed && side < 2; ++side) running[side].add(row);
    double size = 0;
    if (!a.has_value(row) || !b.has_value(row)) {
      if (a.has_value(row) == b.has_value(row) &&
          (a.state(row) == State::failed) == (b.state(row) == State::failed))
        continue;
      size = std::abs(Rational((a.has_value(row) ? a : b).get(row).number / type.unit.factor).get_d());
      if (only_side && size == 0) continue;
    } else if (in_integers && a.state(row) == State::present && b.state(row) == State::present &&
               a.denominator(row) < INT32_MAX && b.denominator(row) < INT32_MAX) {
      if (Int128{a.values[row]} * top * b.denominator(row) ==
          Int128{b.values[row]} * bottom * a.denominator(row))
        continue;
      const auto figure = [&](const Vector& cells, double scale) {
        return static_cast<double>(cells.values[row]) * scale / static_cast<double>(cells.denominator(row));
      };
      size = std::abs(figure(a, scales[0]) - figure(b, scales[1]));
    } else {
      const Rational change = abs(a.get(row).number - b.get(row).number) / type.unit.factor;
      if (change <= (type.kind == Kind::number ? tolerance_ : 0)) continue;
      size = change.get_d();
    }
    const Rank rank =
        rank_of(index, size, a.state(row) != State::not_in_force && b.state(row) != State::not_in_force);
    differs[row] = true;
    ++sums.differing;
    if (rank < least_kept) continue;
    found.push_back({first.rows[row], index, {a.get(row), b.get(row)}, rank, only_side});
    if (found.size() == keep_ || found.size() / 2 > keep_) {
      trim(found);
      least_kept = found.back().rank;
    }
  }
  for (size_t side = 0; summed && side < 2; ++side) sums.sums[side] += running[side].value();
}

bool Comparison::comes_before(RowName a, RowName b) const {
  return a.series != b.series ? words_.texts[a.series] < words_.texts[b.series] : a.start < b.start;
}

void Comparison::trim(std::vector<Difference>& differences) const {
  std::ranges::sort(differences, [&](const Difference& a, const Difference& b) {
    return a.rank != b.rank ? a.rank > b.rank
           : a.row != b.row ? comes_before(a.row, b.row)
                            : a.column < b.column;
  });
  if (differences.size() > keep_) differences.resize(keep_);
}

std::array<std::string, 3> Comparison::show(const std::array<Value, 2>& values, size_t index) const {
  const Column& it = column(index);
  const int least = it.versions.empty() ? 0 : it.versions.back().places;
  if (it.type.kind != Kind::number || !values[0].is_present() || !values[1].is_present()) {
    const auto words = [&](const Value& value) {
      return value.is_present() ? words_.show(value, it.type, least) : value.is_failed() ? "error" : "empty";
    };
    const bool has_amount = is_summed(index) && !values[0].is_failed() && !values[1].is_failed();
    return {words(values[0]), words(values[1]),
            has_amount ? words(Value::of(values[1].number - values[0].number)) : ""};
  }
  const Rational change = values[1].number - values[0].number;
  int most = printed_places;
  while (change != 0 && abs(change) * power_of_ten(most) < it.type.unit.factor) most += 3;
  const auto figure = [&](const Rational& number) {
    return format_decimal(number / it.type.unit.factor, least, most);
  };
  return {figure(values[0].number), figure(values[1].number), figure(change)};
}

std::vector<std::pair<std::string, std::string>> Comparison::identify(RowName row) const {
  std::vector<std::pair<std::string, std::string>> parts;
  std::string_view rest = words_.texts[row.series];
  for (const ColumnId key : table_.keys) {
    const size_t end = rest.find(key_end);
    parts.emplace_back(program_.columns[key].name, rest.substr(0, end));
    rest.remove_prefix(end + 1);
  }
  if (table_.has_time())
    parts.emplace_back(program_.columns[table_.times[0]].name, words_.show_time(table_id_, row.start));
  return parts;
}

std::string Comparison::name(RowName row) const {
  std::string text;
  for (const auto& [key, value] : identify(row)) text += (text.empty() ? "" : ", ") + value;
  return text;
}

std::string Comparison::name_series(int64_t series) const {
  std::string text;
  for (const char byte : words_.texts[series]) text += byte == key_end ? ", " : std::string(1, byte);
  return text.substr(0, text.size() - std::min<size_t>(2, text.size()));
}

}  // namespace tariffc::audit
