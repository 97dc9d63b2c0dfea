#include "tools/audit/causes.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/program/reads.h"
#include "runtime/run/job.h"
#include "runtime/run/requirements.h"
#include "runtime/tables/tuple_index.h"

namespace tariffc::audit {
namespace {

constexpr size_t most_cells = 3'000'000;
constexpr size_t deepest = 400;

/// Finds a table's rows by their keys and start.
class RowFinder {
 public:
  RowFinder(const Table& table, const Frame& frame) : index_(table.keys.size() + 1) {
    for (size_t row = 0; row < frame.size(); ++row) {
      if (index_.add(tuple_of(table, frame, row)) == rows_.size()) rows_.push_back(row);
    }
  }

  static std::vector<int64_t> tuple_of(const Table& table, const Frame& frame, size_t row) {
    std::vector<int64_t> tuple;
    tuple.reserve(table.keys.size() + 1);
    for (const ColumnId key : table.keys) tuple.push_back(frame.integers(key)[row]);
    tuple.push_back(table.has_time() ? frame.integers(table.start)[row] : 0);
    return tuple;
  }

  std::optional<size_t> find(const std::vector<int64_t>& tuple) const {
    const uint32_t number = index_.find(tuple);
    return number == TupleIndex::absent ? std::nullopt : std::optional(rows_[number]);
  }

 private:
  TupleIndex index_;
  std::vector<size_t> rows_;
};

class Tracer {
 public:
  Tracer(Context& context, Reference& reference, const std::map<TableId, Statement>& statements,
         Rational tolerance)
      : context_(context),
        program_(context.program),
        reference_(reference),
        statements_(statements),
        tolerance_(std::move(tolerance)) {
    Graph readers(program_.columns.size());
    for (ColumnId id = 0; id < std::ssize(readers); ++id) {
      for (const ColumnId read : context.schedule.reads(id)) readers[read].push_back(id);
    }
    std::vector<ColumnId> shown;
    for (const auto& [table, statement] : statements) {
      for (size_t i = 0; i < statement.ours.size(); ++i) {
        for (const ColumnId id : alike(statement.ours[i]))
          twins_[shown.emplace_back(id)] = statement.theirs[i];
      }
    }
    leads_to_shown_ = reachable(readers.size(), shown, [&](ColumnId id) { return readers[id]; });
  }

  void trace(Dispute& dispute, const Selection& wanted) {
    if (cells_ > most_cells && !dispute.wants_evidence) return;
    const ColumnId column = dispute.cell.column;
    own_table_ = program_.columns[column].table;
    std::vector<int64_t> tuple;
    for (const ColumnId key : program_.tables[own_table_].keys) {
      const auto& [number, text] = wanted.keys.at(key);
      tuple.push_back(program_.columns[key].type.kind == Kind::text ? context_.texts.number_of(text)
                                                                    : number);
    }
    tuple.push_back(program_.tables[own_table_].has_time() ? wanted.period.start : 0);
    const TableId twin = statements_.at(own_table_).table;
    if (const auto theirs = finder(twin).find(tuple))
      dispute.their_line = context_.place_of(twin, frame(twin).origins[*theirs]);
    const auto row = finder(own_table_).find(tuple);
    if (!row) return;
    RowEvaluator evaluator = reference_.row(own_table_, *row);
    dispute_ = &dispute;
    first_inner_.reset();
    lacks_rows_ = false;
    // An input within the tolerance can still move a result by more.
    for (const bool exactly : {false, true}) {
      takes_inputs_exactly_ = exactly;
      known_ = {{{column, *row}, false}};
      if (visit_reads(column, {own_table_, *row, evaluator}, 0) || tolerance_ == 0) break;
    }
    std::ranges::sort(dispute.causes);
    dispute.is_traced = true;
    if (!dispute.causes.empty() && !lacks_rows_) to_weigh_.emplace_back(&dispute, *row);
    if (!dispute.wants_evidence) return;
    dispute.derivations.push_back(derive(context_, reference_, column, *row, 0));
    if (first_inner_)
      dispute.derivations.push_back(
          derive(context_, reference_, first_inner_->first, first_inner_->second, 0));
  }

  /// Works each figure out again from their inputs, and from their figures where the sides first part.
  void weigh() {
    Reference supposed(reference_, [&](ColumnId id, size_t row) {
      const bool is_theirs = program_.columns[id].role != Role::rule || parted_.contains({id, row});
      return is_theirs ? their_cell(id, row) : std::nullopt;
    });
    for (const auto& [dispute, row] : to_weigh_) {
      const ColumnId id = dispute->cell.column;
      const Value ours = supposed.row(program_.columns[id].table, row).cell(id);
      const std::optional<Value> theirs = their_cell(id, row);
      if (!theirs || !ours.is_present()) continue;
      const bool is_number = program_.columns[id].type.kind == Kind::number;
      if (!differ(id, ours, *theirs))
        dispute->unexplained = 0;
      else if (is_number)
        dispute->unexplained = theirs->number - ours.number;
    }
  }

 private:
  struct Place {
    TableId table;
    size_t row;
    RowEvaluator& evaluator;
  };

  const Frame& frame(TableId table) { return reference_.table(table).frame; }

  const RowFinder& finder(TableId table) {
    if (!finders_.contains(table)) finders_.try_emplace(table, program_.tables[table], frame(table));
    return finders_.at(table);
  }

  std::optional<Value> their_cell(ColumnId id, size_t row) {
    const auto twin = twins_.find(id);
    if (twin == twins_.end()) return std::nullopt;
    const TableId ours = program_.columns[id].table;
    const TableId theirs = program_.columns[twin->second].table;
    const auto found = finder(theirs).find(RowFinder::tuple_of(program_.tables[ours], frame(ours), row));
    const Value value = found ? frame(theirs)[twin->second].get(*found) : Value{};
    return value.is_present() ? std::optional(value) : std::nullopt;
  }

  /// A look-up has a column for each place where it is written.
  std::vector<ColumnId> alike(ColumnId id) const {
    const Column& it = program_.columns[id];
    std::vector<ColumnId> all{id};
    for (ColumnId other = 0; it.role == Role::reduction && other < std::ssize(program_.columns); ++other) {
      const Column& column = program_.columns[other];
      if (column.role == Role::reduction && column.table == it.table &&
          column.reduction.extent == Extent::one &&
          ungated(program_, column.reduction.argument) == ungated(program_, it.reduction.argument))
        all.push_back(other);
    }
    return all;
  }

  void note(Parting parting) {
    if (std::ranges::count(dispute_->causes, parting.cause) == 0) dispute_->causes.push_back(parting.cause);
    if (dispute_->wants_evidence || dispute_->partings.empty())
      dispute_->partings.push_back(std::move(parting));
  }

  /// Notes it, if the statement is for the table and lacks the row.
  std::optional<size_t> their_row(const Place& place) {
    const Table& table = program_.tables[place.table];
    const auto row = finder(statements_.at(place.table).table)
                         .find(RowFinder::tuple_of(table, frame(place.table), place.row));
    lacks_rows_ = lacks_rows_ || !row;
    if (!row &&
        known_.emplace(std::pair(table.start == none ? table.columns[0] : table.start, place.row), true)
            .second) {
      note({fmt::format("rows of `{}` that only we have", table.name),
            context_.name_row(frame(place.table), place.row),
            {"a row", "none"},
            {context_.place_of(place.table, frame(place.table).origins[place.row])}});
    }
    return row;
  }

  bool differ(ColumnId id, const Value& ours, const Value& theirs) const {
    const Column& column = program_.columns[id];
    if (!ours.is_present()) return true;
    const bool is_exact =
        column.type.kind != Kind::number || (takes_inputs_exactly_ && column.role != Role::rule);
    return abs(ours.number - theirs.number) > (is_exact ? 0 : Rational(tolerance_ * column.type.unit.factor));
  }

  /// Whether the sides part at the cell or behind it.
  bool visit(ColumnId id, const Place& place, size_t depth) {
    const Column& column = program_.columns[id];
    if (!leads_to_shown_[id] || depth > deepest || column.role == Role::capture || column.role == Role::key)
      return false;
    ++cells_;
    const auto twin = twins_.find(id);
    if (column.name.empty() && twin == twins_.end()) return visit_reads(id, place, depth);
    if (const auto [entry, is_new] = known_.emplace(std::pair(id, place.row), false); !is_new)
      return entry->second;
    Value theirs;
    std::optional<size_t> row;
    if (twin != twins_.end()) {
      row = their_row(place);
      if (!row) return true;
      theirs = frame(program_.columns[twin->second].table)[twin->second].get(*row);
    }
    const Value ours = theirs.is_present() ? place.evaluator.cell(id) : Value{};
    if (theirs.is_present() && !differ(id, ours, theirs)) return false;
    const bool parts_earlier = visit_reads(id, place, depth);
    if (!parts_earlier && theirs.is_present()) {
      const Column& shown = program_.columns[twin->second];
      parted_.emplace(id, place.row);
      note({fmt::format("`{}`", place.table == own_table_ ? shown.name : program_.full_name(twin->second)),
            context_.name_row(frame(place.table), place.row),
            {context_.show_with_unit(ours, column.type), context_.show_with_unit(theirs, column.type)},
            {our_line(id, place),
             context_.place_of(shown.table, frame(shown.table).origins[*row], twin->second)}});
    }
    return known_[{id, place.row}] = parts_earlier || theirs.is_present();
  }

  DataPlace our_line(ColumnId id, const Place& place) {
    const Column& column = program_.columns[id];
    if (column.role != Role::reduction)
      return context_.place_of(place.table, frame(place.table).origins[place.row], id);
    const ColumnId given = ungated(program_, column.reduction.argument);
    const TableId table = program_.columns[given].table;
    const std::vector<RowIndex> rows = reference_.rows_taken(id, place.row);
    return rows.empty() ? DataPlace{} : context_.place_of(table, frame(table).origins[rows[0]], given);
  }

  bool visit_reads(ColumnId id, const Place& place, size_t depth) {
    const Column& column = program_.columns[id];
    const int32_t version = context_.schedule.version(id, place.evaluator.epoch());
    if (version == none) return false;
    if (column.role == Role::reduction) return visit_rows(id, place, depth + 1);
    bool parts = false;
    const NodeId formula = !column.has_formula()    ? none
                           : column.at_root != none ? column.at_root
                                                    : column.versions[version].formula;
    for (const NodeId node : nodes_taken(program_, formula, place.evaluator)) {
      if (program_.nodes[node].op == Op::column)
        parts |= visit(program_.nodes[node].detail, place, depth + 1);
    }
    return parts;
  }

  bool visit_rows(ColumnId id, const Place& place, size_t depth) {
    const Reduction& reduction = program_.columns[id].reduction;
    bool parts = false;
    for (const auto& list : {reduction.probe, reduction.captures, reduction.counts()}) {
      for (const ColumnId each : list) parts |= visit(each, place, depth);
    }
    const ColumnId argument = ungated(program_, reduction.argument);
    const TableId inner = program_.columns[argument].table;
    if (!leads_to_shown_[argument] && !statements_.contains(inner)) return parts;
    for (const RowIndex row : reference_.rows_taken(id, place.row)) {
      RowEvaluator evaluator = reference_.pair(id, row, place.row);
      if (!visit(argument, {inner, row, evaluator}, depth)) continue;
      parts = true;
      if (!first_inner_ && program_.columns[argument].role == Role::rule && reduction.asks == Asks::for_rows)
        first_inner_ = {argument, row};
    }
    return has_spare_rows(reduction, inner, place) || parts;
  }

  /// Whether the statement has rows that an aggregate over this row's period would take, if we had them.
  bool has_spare_rows(const Reduction& reduction, TableId inner, const Place& place) {
    if (!statements_.contains(inner) || reduction.asks != Asks::for_rows || inner == place.table ||
        reduction.until != none)
      return false;
    const Table& ours = program_.tables[inner];
    const TableId twin = statements_.at(inner).table;
    const auto [spare, is_new] = spare_rows_.try_emplace(inner);
    for (size_t row = 0; is_new && row < frame(twin).size(); ++row) {
      if (!finder(inner).find(RowFinder::tuple_of(program_.tables[twin], frame(twin), row)))
        spare->second.push_back(row);
    }
    const Table& outer = program_.tables[place.table];
    bool found = false;
    for (const size_t row : spare->second) {
      const std::vector<int64_t> tuple = RowFinder::tuple_of(program_.tables[twin], frame(twin), row);
      bool fits = !outer.has_time() || (place.evaluator.cell(outer.start).number <= tuple.back() &&
                                        tuple.back() < place.evaluator.cell(outer.end).number);
      for (size_t i = 0; fits && i < reduction.probe.size(); ++i) {
        const auto key = std::ranges::find(ours.keys, reduction.partition[i]);
        fits = key != ours.keys.end() &&
               place.evaluator.cell(reduction.probe[i]).number == tuple[key - ours.keys.begin()];
      }
      ++cells_;
      found = found || fits;
      lacks_rows_ = lacks_rows_ || fits;
      if (!fits || !known_.emplace(std::pair(program_.tables[twin].columns[0], row), true).second) continue;
      note({fmt::format("rows of `{}` that only they have", ours.name),
            context_.name_row(frame(twin), row),
            {"none", "a row"},
            {DataPlace{}, context_.place_of(twin, frame(twin).origins[row])}});
    }
    return found;
  }

  Context& context_;
  const Program& program_;
  Reference& reference_;
  const std::map<TableId, Statement>& statements_;
  Rational tolerance_;
  std::map<ColumnId, ColumnId> twins_;
  std::vector<bool> leads_to_shown_;
  std::map<TableId, RowFinder> finders_;
  std::map<TableId, std::vector<size_t>> spare_rows_;  ///< Of each statement.
  size_t cells_ = 0;
  std::set<std::pair<ColumnId, size_t>> parted_;
  std::vector<std::pair<Dispute*, size_t>> to_weigh_;  ///< Each with its row.

  // Of the dispute in hand.
  Dispute* dispute_ = nullptr;
  TableId own_table_ = none;
  bool takes_inputs_exactly_ = false;
  bool lacks_rows_ = false;
  std::map<std::pair<ColumnId, size_t>, bool> known_;
  std::optional<std::pair<ColumnId, size_t>> first_inner_;
};

}  // namespace

void trace(const Program& program, const std::map<TableId, Statement>& statements, const Rational& tolerance,
           std::vector<Dispute>& disputes, Request& request) {
  std::vector<Selection> wanted;
  Selections of_all;
  std::set<ColumnId> columns;
  for (const Dispute& each : disputes) {
    const TableId table = program.columns[each.cell.column].table;
    const Selection& own = wanted.emplace_back(wanted_rows(program, each.cell));
    of_all.try_emplace(table, own).first->second.take_in(own);
    if (columns.insert(each.cell.column).second) request.outputs.push_back({table, {each.cell.column}});
  }
  for (const auto& [table, statement] : statements)
    request.outputs.push_back({statement.table, statement.theirs});
  request.warns = false;
  const Job job(program, request);
  std::vector<Selections> needed;
  for (const auto& [table, selection] : of_all) {
    Selections& selections = needed.emplace_back(select_rows(job.program(), job.needs(), table, selection));
    // Their rows are kept where ours are.
    for (const auto& [ours, statement] : statements) {
      if (!selections.contains(ours)) continue;
      Selection theirs{{}, selections[ours].period};
      const std::vector<ColumnId>& keys = program.tables[ours].keys;
      for (size_t i = 0; i < keys.size(); ++i) {
        if (selections[ours].keys.contains(keys[i]))
          theirs.keys[program.tables[statement.table].keys[i]] = selections[ours].keys[keys[i]];
      }
      selections[statement.table] = theirs;
    }
  }
  request.select = [needed](Context& context, const Frame& batch) {
    return rows_of_any(needed, context, batch);
  };
  request.inspect = [&, wanted](Context& context, Reference& reference) {
    Tracer tracer(context, reference, statements, tolerance);
    for (size_t i = 0; i < disputes.size(); ++i) tracer.trace(disputes[i], wanted[i]);
    tracer.weigh();
  };
}

}  // namespace tariffc::audit
