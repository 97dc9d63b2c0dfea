#include "compiler/check/tables.h"

#include <fmt/core.h>

#include "compiler/check/constants.h"
#include "compiler/check/definitions.h"
#include "compiler/check/expressions.h"
#include "compiler/check/periods.h"
#include "compiler/check/rows.h"
#include "compiler/check/unknowns.h"
#include "runtime/messages/wording.h"

namespace tariffc::checking {
namespace {

class TableBuilder {
 public:
  TableBuilder(Checker& checker, TableId id, const syntax::Table& syntax)
      : syntax_(syntax), checker_(checker), program_(checker.program), id_(id), table_(program_.tables[id]) {}

  void add(const syntax::Field& field) {
    if (field.keyword.text == "key") return add_key(field);
    if (field.keyword.text == "time") return add_time(field);
    add_input(field);
  }

  /// The conditions may read any table, so they wait until all are declared.
  void add_clause(const Expression& clause) {
    const std::string& keyword = clause.word.text;
    ColumnId& column = keyword == "where"    ? table_.filter
                       : keyword == "starts" ? table_.opens
                                             : table_.closes;
    if (keyword != "where" && table_.derivation != Derivation::runs) {
      reject(clause.word.span,
             "a table of runs comes `from` another, and has `time start until end` and `starts when`");
    }
    require_one_source(clause.word.span, "a `where`");
    if (column != none) reject(clause.word.span, fmt::format("there is a `{} when` already", keyword));
    Level level{table_.source};
    const Scope source(checker_, table_.stand_in, &level);
    column = source.add_step(require_kind(source, check_expression(source, clause.operands[0]), Kind::boolean,
                                          "`" + keyword + "`"));
  }

  void require_series() const {
    for (const ColumnId key : table_.derivation == Derivation::runs ? program_.tables[table_.source].keys
                                                                    : std::vector<ColumnId>{}) {
      if (std::ranges::count(program_.row_sources(id_), key) > 0) continue;
      reject(table_.span, fmt::format("a table of runs keeps all the keys of its source, but lacks `{}`",
                                      program_.columns[key].name));
    }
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
    if (!field.counted.empty()) {
      count_through(field, key);
    } else if (table_.source != none) {
      const Term value =
          key_in(table_.source, field,
                 field.type.word.empty() ? std::nullopt : std::optional(resolve_type(checker_, field.type)));
      key.type = value.type;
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
    if (table_.source == none || !field.counted.empty()) return;
    const auto source_in = [&](TableId table) {
      Level level{table};
      const Scope source(checker_, id, &level);
      const Term value = key_in(table, field, key.type);
      const ColumnId column = source.column_for(value);
      return key.type.kind == Kind::number && program_.columns[column].role != Role::key
                 ? source.add_step(source.whole(value))
                 : column;
    };
    program_.columns[id].source = source_in(table_.source);
    for (OtherSource& other : table_.other_sources) other.keys.push_back(source_in(other.table));
  }

  Term key_in(TableId table, const syntax::Field& field, const std::optional<Type>& type) const {
    Level level{table};
    const Scope source(checker_, table_.stand_in, &level);
    Term value = require_present(source, read_in_row(source, field.name, field.name.span));
    if (type) require_type(source, value, *type, "the key", field.type.word.span);
    return value;
  }

  void count_through(const syntax::Field& field, Column& key) const {
    if (table_.source == none)
      reject(field.name.span, "only a table that comes `from` another can have a key that counts");
    require_one_source(field.name.span, "a key that counts");
    if (field.counted.size() == 2) {
      key.type = number_of();
      key.counted = count_range(field);
      return;
    }
    const Word& name = field.counted[0].word;
    const int32_t* enumeration = checker_.enumerations.find(name.text, checker_.home_of(name.span));
    if (field.counted[0].form != Form::name || enumeration == nullptr) {
      reject(field.counted[0].span, "a key counts through whole numbers, or through an enumeration",
             "write it like `from 1 through 10`, or name the enumeration");
    }
    key.type = resolve_type(checker_, {name});
    key.counted = {0, std::ssize(program_.enumerations[*enumeration].members) - 1};
  }

  void require_one_source(Span span, std::string_view what) const {
    if (!table_.is_union()) return;
    reject(span, fmt::format("a table that comes from several cannot have {}", what),
           "give that to a table that comes from this one, or to one for each source");
  }

  std::pair<int64_t, int64_t> count_range(const syntax::Field& field) const {
    constexpr int64_t most_values = 1'000'000;
    const Scope scope(checker_);
    std::vector<Rational> ends;
    for (const Term& end : check_each(scope, field.counted)) {
      ends.push_back(
          require_constant(scope, require_type(scope, end, number_of(), "a key"), "the end of a count"));
    }
    const auto first = to_int64(ends[0]);
    const auto last = to_int64(ends[1]);
    if (!first || !last || ends[1] < ends[0] || ends[1] - ends[0] >= most_values) {
      reject(field.counted[0].span.through(field.counted[1].span),
             "a key counts upwards through whole numbers, a million at most");
    }
    return {*first, *last};
  }

  /// A moment of the source, as a timestamp.
  ColumnId source_moment(const Word& name) const {
    Level level{table_.source};
    const Scope source(checker_, table_.stand_in, &level);
    const Term moment = read_in_row(source, name, name.span);
    if (moment.type.kind != Kind::date)
      return source.column_for(
          require_type(source, moment, {.kind = Kind::timestamp, .optional = true}, "a time"));
    const Term midnight = source.date_function("local_time", of_kind(Kind::timestamp), name.span,
                                               {moment, source.constant(0, number_of(), name.span)});
    return source.add_step(source.choose(source.is_missing(moment), source.missing(name.span), midnight));
  }

  void derive_time(const syntax::Field& field) {
    const Table& source = program_.tables[table_.source];
    if (table_.timing == Timing::regular) {
      for (const TableId each : table_.sources()) require_fit(field, program_.tables[each]);
      return;
    }
    require_one_source(field.name.span, "a time other than regular periods");
    if (table_.timing == Timing::onward) reject(field.name.span, "only an input table has `onward` rows");
    const bool has_runs = std::ranges::any_of(
        syntax_.clauses, [](const Expression& each) { return each.word.text == "starts"; });
    for (const Expression& clause : syntax_.clauses) {
      if (!has_runs && clause.word.text == "ends")
        reject(clause.word.span, "a run that ends must start", "add `starts when` and a condition");
    }
    if (has_runs && table_.timing == Timing::spans) {
      if (!source.has_time() || source.timing == Timing::onward)
        reject(field.name.span,
               fmt::format("the rows of `{}` do not follow each other in time", source.name));
      table_.derivation = Derivation::runs;
      return;
    }
    table_.derivation = Derivation::spans;
    table_.opens = source_moment(field.name);
    if (!field.until.empty()) table_.closes = source_moment(field.until);
    table_.keeps_periods = source.timing == Timing::spans &&
                           program_.names_of(source.times) == std::vector{field.name.text, field.until.text};
    std::vector<ColumnId> identity = source.keys;
    if (source.has_time()) identity.push_back(source.start);
    for (const ColumnId each : identity) {
      table_.provenance.push_back(checker_.add_column({.table = id_,
                                                       .role = Role::key,
                                                       .type = program_.columns[each].type,
                                                       .span = table_.span,
                                                       .source = each}));
    }
  }

  void add_time(const syntax::Field& field) {
    if (table_.has_time())
      reject(field.name.span, "a table has one `time`",
             "other times are inputs of type `timestamp` or `date`");
    const Kind written = field.type.word.empty() ? Kind::never : resolve_type(checker_, field.type).kind;
    const bool is_regular = field.value && field.until.empty();
    if (field.value)
      (is_regular ? table_.grain : table_.split.emplace()) = check_grain(Scope(checker_), *field.value);
    if (table_.split && table_.source == none)
      reject(field.name.span, "an input table's rows are not split",
             "declare a table `from` this one, and split that");
    const bool by_date = is_regular ? table_.grain.is_by_dates() : written == Kind::date;
    if (field.type.optional ||
        (written != Kind::never && written != (by_date ? Kind::date : Kind::timestamp))) {
      reject(field.type.word.span,
             is_regular ? fmt::format("with this period, the time is a `{}`", by_date ? "date" : "timestamp")
                        : "a time is a `timestamp` or a `date`");
    }
    table_.timing = is_regular             ? Timing::regular
                    : !field.until.empty() ? Timing::spans
                    : field.onward         ? Timing::onward
                                           : Timing::instants;
    table_.is_sparse = field.sparse || std::ranges::any_of(table_.sources(), [&](TableId id) {
                         return program_.tables[id].is_sparse;
                       });
    table_.start = add_moment(field.name, field.doc, Role::start, by_date);
    table_.end = add_moment(field.until, "", Role::end, by_date);
    if (table_.source != none) derive_time(field);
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

  void require_fit(const syntax::Field& field, const Table& source) const {
    if (!source.has_time() || source.timing == Timing::onward)
      reject(field.name.span, fmt::format("the rows of `{}` have no period to roll up", source.name));
    if (source.timing == Timing::regular && !source.grain.fits_in(table_.grain)) {
      reject(field.name.span, fmt::format("`{}` has a row every {}, which does not fit evenly in every {}",
                                          source.name, describe(source.grain), describe(table_.grain)));
    }
  }

  void add_input(const syntax::Field& field) {
    if (table_.source != none) {
      reject(field.name.span, "a derived table is read from no file, so it has no inputs",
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
    if (field.condition) {
      if (input.type.optional)
        reject(field.type.word.span, "an input is either `optional` or `required when`, not both");
      input.type.optional = true;
      input.required_when = checker_.source(field.condition->span);
    }
    const ColumnId id = add_column(field.name, std::move(input));
    if (field.condition) checker_.input_conditions[id] = &*field.condition;
  }

  const syntax::Table& syntax_;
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
      if (const int32_t* enumeration = checker.enumerations.find(table.name.text, {})) {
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
    for (TableId id = 0; id < std::ssize(declared_); ++id) {
      const auto& [syntax, progress] = declared_[id];
      for (size_t i = 0; progress == Progress::done && i < syntax->clauses.size(); ++i) {
        checker_.attempt(
            [&, &table = *syntax] { TableBuilder(checker_, id, table).add_clause(table.clauses[i]); });
      }
    }
    for (const auto& [id, condition] : checker_.input_conditions) {
      const Column& input = checker_.program.columns[id];
      Level level{input.table};
      checker_.attempt([&, &span = condition->span, owner = id] {
        find_in_row(Scope(checker_, owner, &level), input.name, span);
      });
    }
  }

 private:
  void add_other_sources(TableId id, const syntax::Table& syntax) {
    Table& table = checker_.program.tables[id];
    table.is_optional = syntax.optional;
    if (syntax.optional && table.source != none) {
      checker_.reject(error(Code::bad_table, "only an input table can be left out")
                          .at(syntax.name.span)
                          .note("put `optional` on the table that it comes from"));
    }
    for (const Word& name : syntax.other_sources) {
      const TableId source = resolve_table(Scope(checker_), name);
      if (std::ranges::count(table.sources(), source) > 0)
        checker_.reject(
            error(Code::duplicate_name, fmt::format("`{}` is a source twice", name.text)).at(name.span));
      build(source);
      table.other_sources.push_back({source});
    }
  }

  /// A roll-up's keys can be rules of its source, so a table's rules are declared along with it.
  void build(TableId id) {
    const syntax::Table& syntax = *declared_[id].first;
    checker_.once(declared_[id].second, syntax.name, [&] {
      if (!syntax.source.empty()) {
        const TableId source = resolve_table(Scope(checker_), syntax.source);
        build(source);
        checker_.program.tables[id].source = source;
        checker_.program.tables[id].stand_in =
            checker_.add_column({.name = "(rows)", .table = id, .span = syntax.name.span});
      }
      add_other_sources(id, syntax);
      bool has_identity = true;
      for (const syntax::Field& field : syntax.fields) {
        if (checker_.attempt([&] { TableBuilder(checker_, id, syntax).add(field); })) continue;
        checker_.broken.insert(field.name.text);
        has_identity = has_identity && field.keyword.text == "input";
      }
      if (!has_identity) throw Abandon{};
      TableBuilder(checker_, id, syntax).require_series();
      for (const syntax::Fit& fit : checker_.tree.fits) {
        if (fit.table.text == syntax.name.text) declare_fit(checker_, fit, id);
      }
      for (const syntax::Definition& definition : checker_.tree.definitions) {
        if (definition.table.text != syntax.name.text ||
            checker_.attempt([&] { declare(checker_, definition, id); }))
          continue;
        checker_.broken.insert(definition.name.text);
      }
      std::ranges::stable_sort(checker_.program.tables[id].columns, {}, [&](ColumnId each) {
        const Column& column = checker_.program.columns[each];
        return column.role == Role::rule || column.role == Role::check ? column.span : Span{};
      });
    });
  }

  Checker& checker_;
  std::vector<std::pair<const syntax::Table*, Progress>> declared_;
};

}  // namespace

void declare_tables(Checker& checker) { Tables(checker).build_all(); }

}  // namespace tariffc::checking
