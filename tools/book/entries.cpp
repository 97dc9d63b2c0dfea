#include "tools/book/entries.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/messages/wording.h"
#include "runtime/program/excerpt.h"
#include "runtime/tables/context.h"
#include "tools/book/curve_chart.h"
#include "tools/book/history.h"
#include "tools/book/mathml.h"
#include "tools/report/document.h"
#include "tools/report/terms.h"

namespace tariffc::book {
namespace {

using report::escape_markup;
using report::prose;
using syntax::Expression;

std::string paragraph(const std::string& html) { return html.empty() ? "" : "<p>" + html + "</p>\n"; }
std::string displayed(const std::string& math) { return R"(<div class="formula">)" + math + "</div>\n"; }

std::string cells(std::initializer_list<std::string> all) {
  std::string html = "<tr>";
  for (const std::string& cell : all) html += "<td>" + cell + "</td>";
  return html + "</tr>\n";
}

std::string grid(std::initializer_list<const char*> headings, const std::string& rows) {
  std::string html = R"(<div class="wide"><table><thead><tr>)";
  for (const char* heading : headings) html += fmt::format("<th>{}</th>", heading);
  return rows.empty() ? "" : html + "</tr></thead>" + rows + "</table></div>\n";
}

std::string names_of(const std::vector<syntax::Word>& words, std::string_view conjunction) {
  std::vector<std::string> names;
  names.reserve(words.size());
  for (const syntax::Word& word : words) names.push_back(word.text);
  return prose(list_names(names, conjunction, names.size()));
}

}  // namespace

EntryWriter::EntryWriter(const Contents& contents, const PackFiles& files)
    : contents_(contents),
      program_(contents.program),
      enacted_(program_, {}),
      shapes_(shapes_of_curves(contents, files)) {
  for (ColumnId id = 0; id < std::ssize(program_.columns); ++id) {
    if (!program_.columns[id].name.empty() && !program_.columns[id].is_unamended())
      columns_.emplace(program_.columns[id].span, id);
  }
}

std::string EntryWriter::html(const Entry& entry) {
  const Target& target = contents_.targets.at(entry.name);
  const std::string text = std::visit(
      [&](const auto* declaration) -> std::string {
        if constexpr (requires { this->body(*declaration); }) return this->body(*declaration);
        return {};
      },
      entry.syntax);
  const std::set<Span>& readers = related(contents_.read_by, entry.name);
  const std::string neighbours =
      target.kind == "table"
          ? ""
          : links("Reads", related(contents_.reads, entry.name), false, target.table) +
                links("Read by", readers, false, target.table) + links("Shown in", readers, true, "");
  return fmt::format("<article id=\"{}\">{}{}</article>\n", escape_markup(target.anchor), text, neighbours);
}

/// A table is left out where one of its columns is listed, and a column of `table` goes by its bare name.
std::string EntryWriter::links(std::string_view label, const std::set<Span>& targets, bool examples,
                               const std::string& table) const {
  std::string html;
  for (const Span span : targets) {
    const Target& target = contents_.targets.at(span);
    const auto is_its_column = [&](Span other) { return contents_.targets.at(other).table == target.name; };
    if ((target.kind == "example") != examples ||
        (target.kind == "table" && std::ranges::any_of(targets, is_its_column)))
      continue;
    html += (html.empty() ? ""
             : examples   ? "; "
                          : ", ") +
            contents_.link(span, target.table == table ? target.name : target.full_name());
  }
  return html.empty() || label.empty()
             ? html
             : fmt::format("<p class=\"note links\"><b>{}</b> {}</p>\n", label, html);
}

std::string EntryWriter::cite(const syntax::Word& citation, Span by) {
  if (citation.empty()) return {};
  citations[citation.text].insert(by);
  return "<cite>" + escape_markup(citation.text) + "</cite>";
}

std::string EntryWriter::type_link(const syntax::TypeName& type) const {
  return contents_.link(contents_.declaration_of(type.word.span), type.word.text) +
         (type.optional ? ", if any" : "");
}

std::string EntryWriter::head(const syntax::Word& name, const std::string& type, const std::string& doc,
                              const syntax::Word& citation) {
  const Target& target = contents_.targets.at(name.span);
  return fmt::format(R"(<h3>{}<span class="badge">{}</span> <small>{}</small></h3>)",
                     escape_markup(target.full_name()), target.kind, type) +
         paragraph(prose(doc)) + paragraph(cite(citation, name.span));
}

std::string EntryWriter::field_row(const syntax::Field& field, const syntax::Word& name) const {
  const Column& column = program_.columns[columns_.at(name.span)];
  const Target& target = contents_.targets.at(name.span);
  std::string remarks = &name == &field.name ? prose(field.doc) : "Where the row ends.";
  if (column.fallback) remarks += " If not given, " + escape_markup(default_of(program_, column)) + ".";
  if (field.condition) remarks += " Required when " + typeset(contents_, *field.condition) + ".";
  if (field.counted.size() == 1) remarks += " Each member of " + typeset(contents_, field.counted[0]) + ".";
  if (field.counted.size() == 2)
    remarks += " From " + typeset(contents_, field.counted[0]) + " through " +
               typeset(contents_, field.counted[1]) + ".";
  return fmt::format(
      "<tr id=\"{}\"><td><code>{}</code></td><td>{}</td><td>{}</td><td>{}</td><td "
      "class=\"note\">{}</td></tr>\n",
      escape_markup(target.anchor), escape_markup(name.text), target.kind,
      field.type.word.empty() ? escape_markup(report::type_name(program_, column.type))
                              : type_link(field.type),
      remarks, links("", related(contents_.read_by, name.span), false, target.table));
}

std::string EntryWriter::body(const syntax::Table& table) {
  const Table& made = program_.tables[program_.find_table(table.name.text)];
  std::vector<std::string> sources;
  for (const TableId source : made.sources()) sources.push_back(contents_.link(program_.tables[source].span));
  std::string html = head(table.name,
                          !sources.empty()   ? "from " + list_words(sources)
                          : made.is_optional ? "given as data, if there is any"
                                             : "given as data",
                          table.doc, table.citation);
  html += R"(<p class="note">)" +
          escape_markup(report::describe_rows(program_, made) +
                        (made.split ? " They are split every " + describe(*made.split) + "." : "")) +
          "</p>";
  for (const Expression& clause : table.clauses) {
    const std::string& keyword = clause.word.text;
    html += displayed((keyword == "where" ? "Only from rows where " : "A row " + keyword + " when ") +
                      typeset(contents_, clause.operands[0]));
  }
  std::string rows;
  for (const syntax::Field& field : table.fields)
    rows += field_row(field, field.name) + (field.until.empty() ? "" : field_row(field, field.until));
  return html + grid({"Column", "Role", "Type", "Meaning", "Read by"}, rows);
}

std::string EntryWriter::body(const syntax::Definition& definition) {
  const bool is_check = definition.is_check();
  std::string html = head(definition.name, is_check ? "" : type_link(definition.type), definition.doc);
  const ColumnId id = columns_.at(definition.name.span);
  // An amendment for all dates leaves no version of the base, but may still read one.
  const auto hidden = contents_.unamended.find(definition.name.span);
  if (hidden != contents_.unamended.end() && definition.versions[0].layer > 0) {
    for (const syntax::Version& version : hidden->second.back()->versions) {
      if (!version.formula) continue;
      html += R"(<div class="version"><p class="note">)" +
              escape_markup("Unamended" + (version.from.empty() ? "" : ", from " + version.from.text)) + " " +
              cite(version.citation, definition.name.span) + "</p>" +
              displayed(typeset(contents_, *version.formula)) + "</div>\n";
    }
  }
  for (size_t i = 0; i < definition.versions.size(); ++i) {
    const syntax::Version& version = definition.versions[i];
    const bool is_dated = !version.from.empty();
    std::string label = is_dated ? standing_html(contents_, enacted_, id, i) : "";
    for (const std::string& more : {cite(version.citation, definition.name.span),
                                    escape_markup(whose(program_, program_.columns[id].versions[i]))})
      label += (label.empty() || more.empty() ? "" : " · ") + more;
    html += is_dated ? R"(<div class="version">)" : "<div>";
    if (!label.empty()) html += R"(<p class="note">)" + label + "</p>";
    if (version.formula)
      html += displayed(typeset(contents_, *version.formula, is_check ? "" : definition.name.text));
    if (version.message)
      html += R"(<p class="note">Otherwise: “)" + escape_markup(version.message->text) + "”</p>";
    html += "</div>\n";
  }
  return html;
}

std::string EntryWriter::body(const syntax::Fit& fit) {
  std::string rows;
  for (const syntax::Field& unknown : fit.unknowns) {
    const std::string id =
        &unknown == fit.unknowns.data()
            ? ""
            : " id=\"" + escape_markup(contents_.targets.at(unknown.name.span).anchor) + "\"";
    rows += cells({fmt::format("<code{}>{}</code>", id, escape_markup(unknown.name.text)),
                   type_link(unknown.type), typeset(contents_, unknown.value.value_or(Expression{})),
                   prose(unknown.doc)});
  }
  std::string html =
      fmt::format(R"(<h3>{}<span class="badge">fit</span></h3>)", escape_markup(fit.table.text)) +
      paragraph(prose(fit.doc)) + paragraph(cite(fit.citation, fit.unknowns[0].name.span)) +
      grid({"Unknown", "Type", "Starting value", ""}, rows) +
      paragraph("They take the values that give the least sum of the squares of") +
      displayed(typeset(contents_, fit.residual.operands[0]));
  for (const Expression& where : fit.residual.parts)
    html += displayed("over the rows where " + typeset(contents_, where.operands[0]));
  return html;
}

std::string EntryWriter::body(const syntax::Function& function) {
  std::string names;
  std::string types;
  for (const auto& [name, type] : function.parameters) {
    names += (names.empty() ? "" : ", ") + name.text;
    types += (types.empty() ? "" : ", ") + escape_markup(name.text) + ": " + type_link(type);
  }
  return head(function.name, "(" + types + ") → " + type_link(function.result), function.doc,
              function.citation) +
         displayed(typeset(contents_, function.body, function.name.text + "(" + names + ")"));
}

std::string EntryWriter::body(const syntax::Curve& curve) {
  std::string html =
      head(curve.name, type_link(curve.domain) + " → " + type_link(curve.result), curve.doc, curve.citation);
  if (curve.from)
    html += paragraph(
        "It starts at " + typeset(contents_, *curve.from) +
        (curve.first_value ? ", with the value " + typeset(contents_, *curve.first_value) : "") + ".");
  if (!curve.direction.empty()) html += paragraph("It is " + curve.direction.text + ".");
  std::string rows;
  for (const syntax::Step& step : curve.steps) {
    const std::string& side = step.side.text;
    const std::string reach = side == "through"    ? "up to and including "
                              : side == "sloping"  ? "in a straight line to "
                              : side == "stacking" ? "stacked by value, as wide as "
                                                   : side + " ";
    rows += cells({(step.each ? "one for each row of " + typeset(contents_, *step.each) + ",<br>" : "") +
                       reach + (step.bound ? typeset(contents_, *step.bound) : "that"),
                   typeset(contents_, step.value)});
  }
  html += grid({"Step", "Value"}, rows);
  for (const CurveShape& shape : shapes_[curve.name.span]) html += draw_curve(shape);
  return html;
}

std::string EntryWriter::body(const syntax::Calendar& calendar) {
  std::string rows;
  for (const syntax::Closure& closure : calendar.closures) {
    std::string days =
        closure.dates.empty() ? names_of(closure.weekdays, "and") : typeset(contents_, closure.dates[0]);
    if (closure.dates.size() > 1) days += " through " + typeset(contents_, closure.dates[1]);
    rows += cells({closure.keyword.text, escape_markup(closure.title.text), days});
  }
  return head(calendar.name,
              calendar.base.empty()
                  ? ""
                  : "adds to " +
                        contents_.link(contents_.declaration_of(calendar.base.span), calendar.base.text),
              calendar.doc, calendar.citation) +
         grid({"Kind", "Name", "Days"}, rows);
}

std::string EntryWriter::body(const syntax::Enumeration& enumeration) {
  return head(enumeration.name, "", enumeration.doc) +
         paragraph("One of " + names_of(enumeration.members, "or") + ".");
}

std::string EntryWriter::body(const syntax::Unit& unit) {
  return head(unit.name, escape_markup(unit.measures.text), unit.doc) +
         (unit.value ? displayed(typeset(contents_, *unit.value, "1 " + unit.name.text))
                     : paragraph("It converts to no other unit."));
}

}  // namespace tariffc::book
