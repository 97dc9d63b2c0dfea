#include "compiler/check/tables.h"

#include <fmt/core.h>

#include "compiler/check/constants.h"
#include "compiler/check/definitions.h"
#include "compiler/check/expressions.h"
#include "compiler/check/rows.h"
#include "runtime/input/binding.h"
#include "runtime/messages/wording.h"

namespace tariffc::checking {
namespace {

class TableBuilder {
 public:
  TableBuilder(Checker& checker, TableId id)
      : checker_(checker), program_(checker.program), id_(id), table_(program_.tables[id]) {}

  void add(const syntax::Field& field) {
    if (field.keyword.text == "key") return add_key(field);
    if (field.keyword.text == "time") return add_time(field);
    add_input(field);
  }

 private:
  [[noreturn]] void reject(Span span, std::string message, std::string advice = {}) const {
    checker_.reject(error(Code::bad_table, std::move(message)).at(span).note(std::move(advice)));
  }

  ColumnId add_column(const Word& name, Column column) const {
    for (const ColumnId other : table_.columns) {
      const Column& earlier = program_.columns[other];
      if (table_.source != none || earlier.name == name.text ||
          normalize_heading(earlier.name) != normalize_heading(name.text))
        continue;
      reject(name.span,
             fmt::format("a file's headings could not tell `{}` from `{}`", name.text, earlier.name),
             "headings match whatever their case and punctuation");
    }
    return add_named_column(checker_, id_, name, std::move(column));
  }

  void add_key(const syntax::Field& field) {
    Column key{.role = Role::key, .doc = field.doc};
    if (table_.source != none) {
      Level level{table_.source};
      const Scope source(checker_, none, &level);
      const Term value = require_present(source, read_in_row(source, field.name, field.name.span));
      if (!field.type.word.empty())
        require_type(source, value, resolve_type(checker_, field.type), "the key", field.type.word.span);
      key.type = value.type;
      key.source = source.column_for(value);
    } else if (field.type.word.empty()) {
      reject(field.name.span, "a key of an input table needs a type",
             fmt::format("write `key {}: text`", field.name.text));
    } else {
      key.type = resolve_type(checker_, field.type);
    }
    if (key.type.optional || key.type.kind == Kind::calendar || !key.type.unit.name.empty() ||
        !key.type.unit.dimension.empty()) {
      reject(field.name.span,
             "a key is a text, an enumeration, a date, a timestamp, a boolean or a whole number");
    }
    const ColumnId id = table_.keys.emplace_back(add_column(field.name, key));
    if (key.source != none && key.type.kind == Kind::number &&
        program_.columns[key.source].role != Role::key) {
      Level level{table_.source};
      const Scope source(checker_, id, &level);
      program_.columns[id].source = source.add_step(source.whole(source.read(key.source, field.name.span)));
    }
  }

  void add_time(const syntax::Field& field) {
    if (table_.has_time())
      reject(field.name.span, "a table has one `time`",
             "other times are inputs of type `timestamp` or `date`");
    const Kind written = field.type.word.empty() ? Kind::never : resolve_type(checker_, field.type).kind;
    if (field.value) table_.grain = check_grain(Scope(checker_), *field.value);
    const bool by_date = field.value ? table_.grain.is_whole_days() : written == Kind::date;
    if (field.type.optional ||
        (written != Kind::never && written != (by_date ? Kind::date : Kind::timestamp))) {
      reject(field.type.word.span,
             field.value ? fmt::format("with this period, the time is a `{}`", by_date ? "date" : "timestamp")
                         : "a time is a `timestamp` or a `date`");
    }
    table_.timing = field.value            ? Timing::regular
                    : !field.until.empty() ? Timing::spans
                    : field.onward         ? Timing::onward
                                           : Timing::instants;
    table_.start = add_moment(field.name, field.doc, Role::start, by_date);
    table_.end = add_moment(field.until, "", Role::end, by_date);
    if (table_.source != none) require_fit(field);
  }

  /// The start or end as an `Instant`. If users see it as a date, that is a column of its own.
  ColumnId add_moment(const Word& name, const std::string& doc, Role role, bool by_date) {
    const Column instant{
        .table = id_, .role = role, .type = of_kind(Kind::timestamp), .span = table_.span, .doc = doc};
    if (!name.empty() && !by_date) return table_.times.emplace_back(add_column(name, instant));
    const ColumnId id = checker_.add_column(instant);
    if (name.empty()) return id;
    const ColumnId date =
        table_.times.emplace_back(add_column(name, {.type = of_kind(Kind::date), .doc = doc}));
    const Scope scope(checker_, date);
    program_.columns[date].versions = {
        {.formula =
             scope.date_function("date_of", of_kind(Kind::date), name.span, {scope.read(id, name.span)})
                 .node}};
    return id;
  }

  void require_fit(const syntax::Field& field) const {
    const Table& source = program_.tables[table_.source];
    if (table_.timing != Timing::regular)
      reject(field.name.span, "the time of a roll-up has a period",
             fmt::format("write `time {} every day`", field.name.text));
    if (!source.has_time() || source.timing == Timing::onward)
      reject(field.name.span, fmt::format("the rows of `{}` have no period to roll up", source.name));
    if (source.timing == Timing::regular && !source.grain.fits_in(table_.grain)) {
      reject(field.name.span, fmt::format("`{}` has a row every {}, which does not fit evenly in every {}",
                                          source.name, describe(source.grain), describe(table_.grain)));
    }
  }

  void add_input(const syntax::Field& field) {
    if (table_.source != none) {
      reject(field.name.span, "a roll-up is read from no file, so it has no inputs",
             "put the input in a table of its own, and look it up");
    }
    Column input{.role = Role::input, .type = resolve_type(checker_, field.type), .doc = field.doc};
    if (input.type.kind == Kind::calendar) reject(field.type.word.span, "an input cannot be a calendar");
    if (field.value) {
      if (input.type.optional)
        reject(field.value->span, "an input with a default is never missing, so it is not `optional`");
      const Scope scope(checker_);
      const Term value = require_type(scope, check_against(scope, *field.value, input.type), input.type,
                                      "the default", field.type.word.span);
      input.fallback = require_constant(scope, value, "a default");
    }
    add_column(field.name, std::move(input));
  }

  Checker& checker_;
  Program& program_;
  TableId id_;
  Table& table_;
};

class Tables {
 public:
  explicit Tables(Checker& checker) : checker_(checker) {
    for (const syntax::Table& table : checker.tree.tables) {
      if (const TableId taken = checker.program.find_table(table.name.text); taken != none) {
        checker.report_duplicate(table.name, checker.program.tables[taken].span);
        continue;
      }
      if (const int32_t* enumeration = checker.enumerations.find(table.name.text, false)) {
        checker.report_duplicate(table.name, checker.tree.enumerations[*enumeration].name.span);
      }
      checker.program.tables.push_back({table.name.text, table.name.span, table.doc});
      declared_.emplace_back(&table, Progress::waiting);
    }
  }

  void build_all() {
    for (TableId id = 0; id < std::ssize(declared_); ++id) {
      if (!checker_.attempt([&] { build(id); })) checker_.broken.insert(checker_.program.tables[id].name);
    }
    for (const syntax::Definition& definition : checker_.tree.definitions) {
      if (definition.table.empty() ||
          checker_.attempt([&] { resolve_table(Scope(checker_), definition.table); }))
        continue;
      checker_.broken.insert(definition.name.text);
    }
  }

 private:
  /// A roll-up's keys can be rules of its source, so a table's rules are declared along with it.
  void build(TableId id) {
    const syntax::Table& syntax = *declared_[id].first;
    checker_.once(declared_[id].second, syntax.name, [&] {
      if (!syntax.source.empty()) {
        const TableId source = resolve_table(Scope(checker_), syntax.source);
        build(source);
        checker_.program.tables[id].source = source;
      }
      bool has_identity = true;
      for (const syntax::Field& field : syntax.fields) {
        if (checker_.attempt([&] { TableBuilder(checker_, id).add(field); })) continue;
        checker_.broken.insert(field.name.text);
        has_identity = has_identity && field.keyword.text == "input";
      }
      if (!has_identity) throw Abandon{};
      for (const syntax::Definition& definition : checker_.tree.definitions) {
        if (definition.table.text != syntax.name.text ||
            checker_.attempt([&] { declare(checker_, definition, id); }))
          continue;
        checker_.broken.insert(definition.name.text);
      }
    });
  }

  Checker& checker_;
  std::vector<std::pair<const syntax::Table*, Progress>> declared_;
};

}  // namespace

void declare_tables(Checker& checker) { Tables(checker).build_all(); }

}  // namespace tariffc::checking
