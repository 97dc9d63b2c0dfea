// Adds up a table's amounts, as they are printed, by keys and period.
#pragma once

#include <mutex>

#include "runtime/tables/context.h"

namespace tariffc::audit {

class Ledger {
 public:
  /// The keys as printed, and the start of the period. That is 0 in a table without time.
  using Entry = std::pair<std::vector<std::string>, Instant>;

  /// By book and then by column, in base units.
  using Sums = std::vector<std::vector<Rational>>;

  struct Large {
    Entry row;  ///< With its own start.
    size_t column;
    Rational amount;
  };

  /// There is a book for each run. Without a `period`, each row stands alone.
  Ledger(const Program& of, TableId id, std::vector<ColumnId> amounts, size_t books,
         std::optional<Grain> period);

  /// On any thread. `ids` are the run's own for the `columns`, or `none`.
  void take(size_t book, const Context& context, const std::vector<ColumnId>& ids, Slice slice);

  /// The sums over the entries that `key_of` makes equal.
  std::map<Entry, Sums> regrouped(const std::function<Entry(Entry)>& key_of) const;
  std::map<Entry, Sums> by_month() const;
  Sums total() const;

  const Table& table() const { return program.tables[table_id]; }

  /// As a date if the periods are whole days. Empty if the table has no time.
  std::string show(Instant start) const;
  std::string show_month(Instant start) const;

  const Program& program;
  const TableId table_id;
  const std::vector<ColumnId> columns;
  std::map<Entry, Sums> entries;
  std::vector<Large> largest;  ///< A few of each column, of the first book.

 private:
  void note_largest(const Context& context, const Vector& cells, size_t column, Slice slice);

  const Sums nothing_;
  std::optional<Grain> period_;
  std::mutex mutex_;
};

}  // namespace tariffc::audit
