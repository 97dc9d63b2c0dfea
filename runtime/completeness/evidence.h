// What a run has seen of its tables' rows, and the words for it.
#pragma once

#include <mutex>

#include "runtime/completeness/readings.h"
#include "runtime/input/coverage.h"

namespace tariffc {

/// The reader knows already when each series of an input table has rows. Any other footprint is gathered from
/// the frames as they pass.
class Evidence {
 public:
  /// With `is_selective`, the run holds only some of the rows that it reads.
  Evidence(const Context& context, const std::map<TableId, Coverage>& coverage, bool is_selective)
      : context_(context), coverage_(coverage), is_selective_(is_selective) {}

  /// Before any frame is seen: asks for the footprint of rows that read, or of rows that are read.
  void want_demand(const Projection& projection);
  void want_supply(const Projection& projection);

  /// Safe to call from several threads. To see a row twice does no harm.
  void observe(const Frame& frame);

  /// Once all frames have been seen.
  const Footprint& demand(const Projection& projection);

  /// With a `grain`, it has whole periods of that. `is_rough` fills the gaps of each series, which is
  /// quicker.
  Footprint supply(const Projection& projection, std::optional<Grain> grain = {}, bool is_rough = false);

  /// Whether the input table was given and read; or, of a table with several sources, whether any was.
  bool has(TableId root) const;

  bool is_selective() const { return is_selective_; }
  bool has_span_longer_than(TableId table, Grain grain) const;

  /// From its first start to its last end; nothing if it has no rows.
  Periods extent(TableId root) const;

  /// Such as "unit A, step 2".
  std::string describe(const std::vector<ColumnId>& columns, TupleIndex::Tuple tuple) const;

  /// Such as "from 2013-07-01 to 2013-07-03", with an end that is not included.
  std::string describe(TableId table, Period period) const;

  /// The same for tuples that a person would take for the same.
  std::string likeness(const std::vector<ColumnId>& columns, TupleIndex::Tuple tuple) const;

  /// Such as `"Gen2"`: the texts of `tuple` that differ from those of `other`.
  std::string differing(const std::vector<ColumnId>& columns, TupleIndex::Tuple tuple,
                        TupleIndex::Tuple other) const;

  /// Moves the first few of `numbers`, in the order of their tuples, to the front.
  void sort_first(const std::vector<ColumnId>& columns, const TupleIndex& tuples,
                  std::vector<uint32_t>& numbers) const;

 private:
  bool is_covered(const Projection& projection) const;
  Footprint from_coverage(const Projection& projection, std::optional<Grain> grain, bool is_rough) const;
  bool is_text(ColumnId column) const { return context_.program.columns[column].type.kind == Kind::text; }

  const Context& context_;
  const std::map<TableId, Coverage>& coverage_;
  bool is_selective_;
  std::map<Projection, Footprint> gathered_;
  std::map<TableId, int64_t> longest_spans_;  ///< In seconds.
  std::set<Projection> finished_;
  std::mutex mutex_;
};

/// Such as "`days.cost` and `days.energy`".
std::string list_readers(const Program& program, const std::set<ColumnId>& readers);

}  // namespace tariffc
