// Tables that could not be read or made. Whatever order the stages meet them in, the one that is reported is
// the first in `Needs::table_order`, with the faults of all its partitions.
#pragma once

#include <mutex>
#include <set>

#include "runtime/input/reader.h"

namespace tariffc {

class Refusals {
 public:
  Refusals(Context& context, const Needs& needs, Reader& reader)
      : context_(context), order_(needs.table_order()), needs_(needs), reader_(reader) {}

  /// The table's rows have been read or made, or will have been by the end of this stage.
  void begin(TableId table) { begun_.insert(table); }

  /// Throws, unless the table is derived. Then the run goes on, without its rows.
  void add(TableId table, const Refusal& refusal);

  /// For one partition of a derived table. Safe to call from several threads.
  void add(TableId table, const Refusal& refusal, const Frame& source);

  /// Between stages. Throws once no earlier table is left that could be at fault.
  void throw_if_due();

 private:
  struct Refused {
    Refusal refusal;
    Frame source;  ///< Of the partitions that were refused.
  };

  void check_inputs_before(TableId table);

  Context& context_;
  std::vector<TableId> order_;
  const Needs& needs_;
  Reader& reader_;
  std::set<TableId> begun_;
  std::map<TableId, Refused> refused_;
  std::mutex mutex_;
};

}  // namespace tariffc
