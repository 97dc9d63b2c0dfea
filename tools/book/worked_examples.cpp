#include "tools/book/worked_examples.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/machine/threads.h"
#include "tools/book/mathml.h"
#include "tools/report/document.h"
#include "tools/verify/example.h"

namespace tariffc::book {
namespace {

using report::escape_markup;
using report::prose;

std::string as_printed(const std::string& html) {
  return R"( <span class="bad printed">printed as )" + html + "</span>";
}

std::string cell_html(std::string_view text, const Column& column, bool is_expected) {
  constexpr std::string_view mark = " printed ";
  if (!is_expected) return escape_markup(text);
  if (const size_t at = text.find(mark); at != std::string_view::npos)
    return cell_html(text.substr(0, at), column, true) +
           as_printed(cell_html(text.substr(at + mark.size()), column, true));
  if (text == "_") return "<small>any</small>";
  return text.starts_with('~') && column.type.kind == Kind::number ? "≈" + escape_markup(text.substr(1))
                                                                   : escape_markup(text);
}

std::string rows_html(const Contents& contents, const syntax::Rows& rows) {
  const Program& program = contents.program;
  const TableId table = program.find_table(rows.table.text);
  const bool is_expected = rows.keyword.text == "expect";
  std::string html =
      fmt::format(R"(<p class="note"><b>{}</b> {}</p><div class="wide"><table class="{}">)",
                  !is_expected ? "Given"
                  : rows.some  ? "Then, among the rows of"
                               : "Then",
                  contents.link(program.tables[table].span), is_expected ? "expected" : "given");
  for (const std::vector<syntax::Word>& line : rows.lines) {
    html += "<tr>";
    for (size_t i = 0; i < line.size(); ++i) {
      const Column& column = program.columns[program.find_column(table, rows.lines[0][i].text)];
      const char* style = column.type.kind == Kind::number ? "r" : "l";
      html +=
          &line == rows.lines.data()
              ? fmt::format(R"(<th class="{}">{}<br><small>{}</small></th>)", style,
                            contents.link(column.span, column.name), escape_markup(column.type.unit.name))
              : fmt::format(R"(<td class="{}">{}</td>)", style, cell_html(line[i].text, column, is_expected));
    }
    html += "</tr>\n";
  }
  return html + "</table></div>\n";
}

std::string claim_html(const Contents& contents, const syntax::Claim& claim) {
  std::string html = typeset(contents, claim.subject);
  if (!claim.figures.empty())
    html += (claim.figures[0].about ? " ≈ " : " = ") + typeset(contents, claim.figures[0].value);
  if (claim.figures.size() > 1) html += as_printed(typeset(contents, claim.figures[1].value));
  return R"(<div class="formula">)" + html + "</div>\n";
}

std::string options_html(const Contents& contents, const syntax::Example& example) {
  std::string html;
  for (const auto& [keyword, text, date] : example.options) {
    if (keyword.text == "on") html += "Under the versions of " + date.text + ". ";
    if (keyword.text == "known_at") html += "As known on " + date.text + ". ";
    if (keyword.text == "with")
      html += "With " + contents.link(contents.declaration_of(text.span), text.text) +
              (date.empty() ? "" : " from " + date.text) + ". ";
  }
  return html.empty() ? "" : R"(<p class="note">)" + html + "</p>";
}

WorkedExample work(const Contents& contents, const Entry& entry, const Example& example) {
  const syntax::Example& written = *std::get<const syntax::Example*>(entry.syntax);
  const Verdict verdict = verify_example(contents.program, example, nullptr);
  const bool holds = verdict.failures.empty();
  const std::string citation =
      example.citation.empty() ? "" : " <cite>" + escape_markup(example.citation) + "</cite>";
  std::string body = options_html(contents, written);
  for (const std::string& remark : entry.remarks) body += "<p>" + prose(remark) + "</p>";
  if (!written.doc.empty()) body += "<p>" + prose(written.doc) + "</p>";
  for (const Diagnostic& failure : verdict.failures)
    body += R"(<p class="bad">)" + prose(failure.message) + "</p>";
  for (const syntax::Rows& rows : written.rows) body += rows_html(contents, rows);
  for (const syntax::Claim& claim : written.claims) body += claim_html(contents, claim);
  std::string reasons;
  for (const std::string& reason : example.misprints) reasons += "<p>" + prose(reason) + "</p>";
  std::string figures;
  for (const std::string& line : verdict.misprints) figures += "<li>" + prose(line) + "</li>";
  // The anchor is inside, so that a link to it opens the details.
  return {fmt::format(
              "<details{}><summary>{}{}{}{}</summary><div id=\"{}\">{}{}</div></details>\n",
              holds ? "" : " open", escape_markup(example.title),
              holds ? R"(<span class="badge good">holds</span>)" : R"(<span class="badge bad">fails</span>)",
              reasons.empty() ? "" : R"(<span class="badge unsure">misprint</span>)", citation,
              contents.targets.at(entry.name).anchor, body, reasons),
          reasons.empty() ? ""
                          : fmt::format("<article><p><b>{}</b>{}</p>{}<ul class=\"note\">{}</ul></article>\n",
                                        contents.link(entry.name), citation, reasons, figures),
          holds};
}

}  // namespace

std::map<Span, WorkedExample> work_examples(const Contents& contents) {
  const std::vector<Example>& examples = contents.pack.examples;
  std::map<Span, WorkedExample> worked;
  for (const Example& example : examples) worked[example.span];
  in_parallel(core_count(), examples.size(), [&](size_t i) {
    const Span title = examples[i].span;
    worked.at(title) =
        work(contents, *std::ranges::lower_bound(contents.entries, title, {}, &Entry::name), examples[i]);
  });
  return worked;
}

}  // namespace tariffc::book
