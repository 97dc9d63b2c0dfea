#include "tools/audit/ledger.h"

#include <algorithm>
#include <numeric>

#include "runtime/evaluate/ordering.h"
#include "runtime/numbers/decimal.h"
#include "runtime/tables/tuple_index.h"
#include "runtime/time/stamp.h"

namespace tariffc::audit {
namespace {

constexpr size_t most_large = 3;

void add(Ledger::Sums& all, const Ledger::Sums& more) {
  for (size_t book = 0; book < all.size(); ++book) {
    for (size_t i = 0; i < all[book].size(); ++i) all[book][i] += more[book][i];
  }
}

std::vector<std::string> keys_of(const Context& context, const Frame& frame, size_t row) {
  std::vector<std::string> keys;
  for (const ColumnId key : context.program.tables[frame.table].keys)
    keys.push_back(context.show(frame[key].get(row), context.program.columns[key].type));
  return keys;
}

}  // namespace

Ledger::Ledger(const Program& of, TableId id, std::vector<ColumnId> amounts, size_t books,
               std::optional<Grain> period)
    : program(of),
      table_id(id),
      columns(std::move(amounts)),
      nothing_(books, std::vector<Rational>(columns.size())),
      period_(period) {}

void Ledger::take(size_t book, const Context& context, const std::vector<ColumnId>& ids, Slice slice) {
  const Table& own = context.program.tables[slice.frame.table];
  const int64_t* starts = slice.frame.integers(own.start);
  Clock clock(program.zone);
  TupleReader keys(slice.frame, own.keys);
  TupleIndex seen(own.keys.size() + 1);
  std::vector<int64_t> tuple;
  std::vector<Entry> groups;
  std::vector<uint32_t> group_of;
  for (size_t row = slice.begin; row < slice.end; ++row) {
    keys.read(row);
    tuple.assign(keys.tuple.begin(), keys.tuple.end());
    tuple.push_back(starts == nullptr ? 0
                    : period_         ? clock.period_at(starts[row], *period_).start
                                      : starts[row]);
    if (group_of.emplace_back(seen.add(tuple)) == groups.size())
      groups.emplace_back(keys_of(context, slice.frame, row), tuple.back());
  }
  std::vector sums(groups.size(), std::vector<Rational>(ids.size()));
  for (size_t i = 0; i < ids.size(); ++i) {
    if (ids[i] == none) continue;
    const Vector& cells = slice.frame[ids[i]];
    const Rational& unit = context.program.columns[ids[i]].type.unit.factor;
    const bool is_short = decimal_places(cells.scale / unit).value_or(INT32_MAX) <= printed_places;
    std::vector<Int128> steps(groups.size());
    for (size_t row = slice.begin; row < slice.end; ++row) {
      const uint32_t group = group_of[row - slice.begin];
      if (is_short && cells.is_plain(row)) {
        steps[group] += cells.values[row];
      } else if (cells.has_value(row)) {
        // What a file gives has been printed already.
        const int places = std::max(printed_places, context.places(ids[i], slice.frame, row));
        sums[group][i] +=
            context.program.columns[ids[i]].role == Role::input
                ? cells.get(row).number
                : round_to(cells.get(row).number, unit * power_of_ten(-places), Rounding::half_away);
      }
    }
    for (size_t group = 0; group < groups.size(); ++group)
      sums[group][i] += to_integer(steps[group]) * cells.scale;
    if (nothing_.size() == 1) note_largest(context, cells, i, slice);
  }
  const std::lock_guard lock(mutex_);
  for (size_t group = 0; group < groups.size(); ++group) {
    std::vector<Rational>& all = entries.try_emplace(std::move(groups[group]), nothing_).first->second[book];
    for (size_t i = 0; i < ids.size(); ++i) all[i] += sums[group][i];
  }
}

void Ledger::note_largest(const Context& context, const Vector& cells, size_t column, Slice slice) {
  const int64_t* starts = slice.frame.integers(context.program.tables[slice.frame.table].start);
  const double scale = cells.scale.get_d();
  const std::lock_guard lock(mutex_);
  const auto is_other = [&](const Large& it) { return it.column != column; };
  double least = 0;
  for (size_t row = slice.begin; row < slice.end; ++row) {
    if (!cells.has_value(row)) continue;
    const double size = cells.state(row) == State::present ? static_cast<double>(cells.values[row]) * scale /
                                                                 static_cast<double>(cells.denominator(row))
                                                           : cells.get(row).number.get_d();
    if (size == 0 || std::abs(size) < least) continue;
    largest.push_back({{keys_of(context, slice.frame, row), starts == nullptr ? 0 : starts[row]},
                       column,
                       cells.get(row).number});
    const auto own = std::ranges::partition(largest, is_other);
    std::ranges::sort(own, [](const Large& a, const Large& b) {
      return abs(a.amount) != abs(b.amount) ? abs(a.amount) > abs(b.amount) : a.row < b.row;
    });
    if (own.size() <= most_large) continue;
    largest.pop_back();
    least = std::abs(largest.back().amount.get_d()) * (1 - 1e-9);
  }
}

std::map<Ledger::Entry, Ledger::Sums> Ledger::regrouped(const std::function<Entry(Entry)>& key_of) const {
  std::map<Entry, Sums> groups;
  for (const auto& [entry, sums] : entries)
    add(groups.try_emplace(key_of(entry), nothing_).first->second, sums);
  return groups;
}

std::map<Ledger::Entry, Ledger::Sums> Ledger::by_month() const {
  Clock clock(program.zone);
  return regrouped([&](Entry entry) {
    if (table().has_time()) entry.second = clock.period_at(entry.second, {0, 1}).start;
    return entry;
  });
}

Ledger::Sums Ledger::total() const {
  Sums all = nothing_;
  for (const auto& [entry, sums] : entries) add(all, sums);
  return all;
}

std::string Ledger::show(Instant start) const {
  if (!table().has_time()) return {};
  const bool is_date = period_ || program.columns[table().times[0]].type.kind == Kind::date;
  return is_date ? format_date(program.zone.date_at(start)) : format_instant(start, program.zone);
}

std::string Ledger::show_month(Instant start) const {
  return table().has_time() ? format_date(program.zone.date_at(start)).substr(0, 7) : "";
}

}  // namespace tariffc::audit
