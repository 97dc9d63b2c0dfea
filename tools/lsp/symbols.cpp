#include "tools/lsp/symbols.h"

#include <fmt/core.h>

#include "compiler/check/calls.h"
#include "runtime/messages/wording.h"
#include "runtime/program/excerpt.h"
#include "runtime/tables/context.h"
#include "tools/report/terms.h"

namespace tariffc::lsp {
namespace {

using syntax::Word;

constexpr size_t longest_formula = 600;

/// A user's text as Markdown in which nothing but backticked names has any effect.
std::string plain(std::string_view text) {
  std::string out;
  for (size_t at = 0; at < text.size(); ++at) {
    const size_t close = text[at] == '`' ? text.find('`', at + 1) : std::string_view::npos;
    if (close != std::string_view::npos && close > at + 1 && !text.substr(close).starts_with("``") &&
        text.substr(at, close - at).find('\n') == std::string_view::npos) {
      out += text.substr(at, close + 1 - at);
      at = close;
      continue;
    }
    if (std::string_view("\\`*_[]<>&#|~").find(text[at]) != std::string_view::npos) out += '\\';
    out += text[at];
  }
  return out;
}

std::string paragraph(std::string_view text) { return text.empty() ? "" : plain(text) + "\n\n"; }

std::string cited(const std::string& doc, const Word& citation) {
  return paragraph(doc) + paragraph(citation.empty() ? "" : "See " + citation.text);
}

std::string written(const syntax::TypeName& type) {
  return type.word.text + (type.optional ? " optional" : "");
}

class Collector {
 public:
  explicit Collector(const Pack& pack) : pack_(pack), program_(pack.program) {}

  std::vector<Symbol> all;

  void add_columns() {
    for (ColumnId id = 0; id < std::ssize(program_.columns); ++id) {
      const Column& column = program_.columns[id];
      const std::string table = column.table == none ? "" : program_.tables[column.table].name;
      const bool is_named = (column.role == Role::parameter && !column.is_unamended()) ||
                            (!table.empty() && program_.find_column(column.table, column.name) == id);
      if (!is_named) continue;
      const Sort sort = column.role == Role::rule        ? Sort::rule
                        : column.role == Role::check     ? Sort::check
                        : column.role == Role::parameter ? Sort::parameter
                                                         : Sort::field;
      std::string signature = fmt::format("{} {}", report::role_name(program_, id), program_.full_name(id));
      if (sort != Sort::check) signature += ": " + report::type_name(program_, column.type);
      if (column.fallback) signature += " default " + default_of(program_, column);
      all.push_back(
          {sort, column.name, column.span, table, signature, paragraph(column.doc) + versions_of(column)});
    }
  }

  void add(const syntax::Table& table) {
    const TableId id = program_.find_table(table.name.text);
    add(Sort::table, table.name,
        "table " + table.name.text + (table.source.empty() ? "" : " from " + table.source.text),
        cited(table.doc, table.citation) +
            paragraph(id == none ? "" : report::describe_rows(program_, program_.tables[id])));
  }

  void add(const syntax::Function& function) {
    std::string variables;
    for (const Word& each : function.variables) variables += (variables.empty() ? "<" : ", ") + each.text;
    std::string arguments;
    for (const auto& [name, type] : function.parameters) {
      add(Sort::local, name, name.text + ": " + written(type), "");
      arguments += (arguments.empty() ? "" : ", ") + all.back().signature;
    }
    add(Sort::function, function.name,
        fmt::format("function {}{}({}): {}", function.name.text, variables.empty() ? "" : variables + ">",
                    arguments, written(function.result)),
        cited(function.doc, function.citation) + formula(function.body.span));
  }

  void add(const syntax::Curve& curve) {
    add(Sort::curve, curve.name,
        fmt::format("curve {}{}({}): {}", curve.table.empty() ? "" : curve.table.text + ".", curve.name.text,
                    written(curve.domain), written(curve.result)),
        cited(curve.doc, curve.citation), curve.table.text);
  }

  void add(const syntax::Calendar& calendar) {
    add(Sort::calendar, calendar.name,
        "calendar " + calendar.name.text + (calendar.base.empty() ? "" : " from " + calendar.base.text),
        cited(calendar.doc, calendar.citation));
  }

  void add(const syntax::Enumeration& enumeration) {
    const std::string& name = enumeration.name.text;
    std::string members;
    for (const Word& member : enumeration.members) {
      add(Sort::member, member, name + "." + member.text, paragraph(enumeration.doc), name);
      members += (members.empty() ? "" : ", ") + member.text;
    }
    add(Sort::enumeration, enumeration.name, fmt::format("enum {} {{ {} }}", name, members),
        paragraph(enumeration.doc));
  }

  void add(const syntax::Unit& unit) {
    add(Sort::unit, unit.name,
        "unit " + unit.name.text + (unit.measures.empty() ? "" : ": " + unit.measures.text) +
            (unit.value ? " = " + one_line(program_.sources, unit.value->span) : ""),
        paragraph(unit.doc));
  }

  void add(const syntax::Example& example) { add(Sort::example, example.title, "example", ""); }

  void add(const Revision& revision) {
    add(Sort::revision, {revision.name, revision.span}, "revision " + revision.name,
        paragraph(revision.title) + paragraph(report::describe_standing(program_, revision)));
  }

  /// The names that only their uses reveal. The checker knows the unit of those in a rule's own text.
  void add_locals() {
    std::set<Span> known;
    for (const Symbol& each : all) known.insert(each.span);
    std::map<Span, const Type*> types;
    for (const Column& column : program_.columns) {
      for (const Version& version : column.versions) {
        for (const Mention& mention : version.mentions) types.emplace(mention.span, &mention.type);
      }
    }
    for (const Use& use : pack_.uses) {
      if (!known.insert(use.declaration).second) continue;
      const std::string name(text_of(program_.sources, use.declaration));
      const auto type = types.find(use.span);
      add(Sort::local, {name, use.declaration},
          "let " + name + (type == types.end() ? "" : ": " + report::type_name(program_, *type->second)), "");
    }
  }

  void add_builtins() {
    for (const std::string& usage : checking::builtin_usages())
      add(Sort::function, {usage.substr(0, usage.find('('))}, usage, "A built-in function.");
    add(Sort::field, {"duration"}, "duration: h", "The true length of the row's period or span.");
    add(Sort::field, {"calendar_days"}, "calendar_days: day",
        "The row's length in whole days, whatever the clocks do.");
    add(Sort::field, {"overlap"}, "overlap: h",
        "In an aggregate: the time that a row has in the period or range.");
  }

 private:
  void add(Sort sort, const Word& name, std::string signature, std::string markdown, std::string owner = {}) {
    all.push_back({sort, name.text, name.span, std::move(owner), std::move(signature), std::move(markdown)});
  }

  std::string formula(Span span) const {
    const std::string text = excerpt(program_.sources, span);
    return text.empty() || text.size() > longest_formula ? "" : "```tariff\n" + text + "\n```\n\n";
  }

  std::string versions_of(const Column& column) const {
    std::string text;
    for (const Version& version : column.versions) {
      const std::string start = describe(program_, version);
      const bool repeals = version.is_dated() && !version.text.known();
      text += paragraph(repeals              ? "Repealed " + start
                        : version.is_dated() ? "In force " + start
                        : start.empty()      ? ""
                                             : "See " + start);
      text += formula(version.text);
    }
    return text;
  }

  const Pack& pack_;
  const Program& program_;
};

}  // namespace

std::vector<Symbol> symbols_of(const syntax::Tree& tree, const Pack& pack) {
  Collector collector(pack);
  const auto add_all = [&](const auto&... lists) {
    const auto add_list = [&](const auto& list) {
      for (const auto& each : list) collector.add(each);
    };
    (add_list(lists), ...);
  };
  collector.add_columns();
  add_all(tree.tables, tree.functions, tree.curves, tree.calendars, tree.enumerations, tree.units,
          tree.examples, pack.program.revisions);
  collector.add_locals();
  collector.add_builtins();
  return std::move(collector.all);
}

}  // namespace tariffc::lsp
