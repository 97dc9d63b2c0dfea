#include "tools/book/book.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/messages/wording.h"
#include "tools/book/entries.h"
#include "tools/book/graph.h"
#include "tools/book/history.h"
#include "tools/book/style.h"
#include "tools/book/worked_examples.h"
#include "tools/report/document.h"
#include "tools/report/terms.h"

namespace tariffc::book {
namespace {

using report::escape_markup;
using report::prose;

constexpr size_t longest_heading = 60;
constexpr size_t most_arrows_with_inputs = 30;

/// `6-demand-curves.examples.tariff` is "6 demand curves".
std::string title_of(const SourceFile& file) {
  std::string title = std::filesystem::path(file.path).stem();
  // A dot before a digit is in the number of a section.
  const size_t dot = title.rfind('.');
  if (dot != std::string::npos && std::isdigit(static_cast<unsigned char>(title[dot + 1])) == 0)
    title.erase(dot);
  std::ranges::replace_if(title, [](char byte) { return byte == '-' || byte == '_'; }, ' ');
  if (!title.empty()) title[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(title[0])));
  return title;
}

/// A short comment that is not a sentence is a heading.
std::string remark_html(const std::string& remark) {
  const bool is_heading =
      remark.size() <= longest_heading && !remark.ends_with('.') && !remark.ends_with(':');
  return fmt::format("<{0}>{1}</{0}>\n", is_heading ? "h4" : "p", prose(remark));
}

class Binder {
 public:
  Binder(const Contents& contents, const PackFiles& files)
      : contents_(contents),
        program_(contents.program),
        writer_(contents, files),
        examples_(work_examples(contents)) {}

  Book bind(const std::string& closing_html) {
    add_section("revisions", "Revisions", history_html(contents_));
    add_section("tables", "How the tables feed each other", draw_graph(contents_, arrows_between_tables()));
    navigation_ += "<div>Rules</div>";
    std::string library;
    for (int32_t file = 0; file < std::ssize(program_.sources); ++file) {
      if (program_.sources[file].in_library) {
        library += chapter(file);
      } else {
        const SourceFile& source = program_.sources[file];
        const std::string whose =
            source.is_own() ? "" : program_.contributors[source.contributor].name + ": ";
        add_section(fmt::format("chapter-{}", file), whose + title_of(source), chapter(file), true);
      }
    }
    add_section("library", "From the standard library", library, true);
    add_section("examples", "Worked examples", examples());
    std::string misprints;
    for (const auto& [title, example] : examples_) misprints += example.misprint_html;
    add_section("misprints", "Misprints in the document", misprints);
    add_section("citations", "Index of citations", citations());
    const auto failed = static_cast<size_t>(
        std::ranges::count_if(examples_, [](const auto& each) { return !each.second.holds; }));
    return {report::html_page(program_.title.empty() ? program_.name : program_.title,
                              summary(failed) + "<nav>" + navigation_ + "</nav>\n" + sections_ + closing_html,
                              style),
            failed};
  }

 private:
  void add_section(const std::string& anchor, const std::string& title, const std::string& body,
                   bool is_chapter = false) {
    if (body.empty()) return;
    navigation_ += fmt::format(R"(<a class="{}" href="#{}">{}</a>)", is_chapter ? "part" : "", anchor,
                               escape_markup(title));
    sections_ +=
        fmt::format("<section id=\"{}\"><h2>{}</h2>\n{}</section>\n", anchor, escape_markup(title), body);
  }

  std::string summary(size_t failed) const {
    std::vector<std::string> counts;
    for (const std::string_view kind : {"table", "parameter", "rule", "check", "require"}) {
      const auto count = std::ranges::count_if(contents_.targets, [&](const auto& each) {
        return each.second.kind == kind && !program_.sources[each.first.file].in_library;
      });
      if (count > 0)
        counts.push_back(counted(static_cast<uint64_t>(count), kind == "require" ? "requirement" : kind));
    }
    const std::string total = counted(examples_.size(), "worked example");
    return report::as_html(report::Paragraph{fmt::format("The rule book of `{}`{}{}. Times are those of {}.",
                                                         program_.name, counts.empty() ? "" : ": ",
                                                         list_words(counts), program_.zone.name())}) +
           report::as_html(
               examples_.empty() ? report::Paragraph{"It has no worked examples.", report::Tone::unsure}
               : failed == 0
                   ? report::Paragraph{"The rules give the figures of its " + total + ".", report::Tone::good}
                   : report::Paragraph{fmt::format("The rules fail {} of its {}.", failed, total),
                                       report::Tone::bad});
  }

  Span table_of(Span target) const {
    const Target& it = contents_.targets.at(target);
    const TableId table = program_.find_table(it.kind == "table" ? it.name : it.table);
    return table == none ? Span{} : program_.tables[table].span;
  }

  std::set<Arrow> arrows_between_tables() const {
    std::set<Arrow> arrows;
    for (const auto& [reader, sources] : contents_.reads) {
      if (!contents_.targets.contains(reader)) continue;
      const Span to = table_of(reader);
      for (const Span source : to.known() ? sources : std::set<Span>{}) {
        const Span from = table_of(source);
        if (from.known() && from != to) arrows.emplace(from, to);
      }
    }
    return arrows;
  }

  /// Between the rules of a file and those that they read; also inputs and parameters, if there is room.
  std::set<Arrow> arrows_in(int32_t file) const {
    const auto is_computed = [&](Span span) {
      const std::string& kind = contents_.targets.at(span).kind;
      return kind == "rule" || kind == "check" || kind == "require" || kind == "curve";
    };
    std::set<Arrow> arrows;
    for (const auto& [reader, sources] : contents_.reads) {
      if (reader.file != file || !contents_.targets.contains(reader) || !is_computed(reader)) continue;
      for (const Span source : sources) {
        const std::string& kind = contents_.targets.at(source).kind;
        if (is_computed(source) || kind == "input" || kind == "parameter") arrows.emplace(source, reader);
      }
    }
    if (arrows.size() > most_arrows_with_inputs)
      std::erase_if(arrows, [&](const Arrow& arrow) { return !is_computed(arrow.first); });
    return arrows;
  }

  std::string chapter(int32_t file) {
    std::string html;
    for (const Entry& entry : contents_.entries) {
      if (entry.name.file != file || entry.is_example()) continue;
      for (const std::string& remark : entry.remarks)
        html += program_.sources[file].in_library ? "" : remark_html(remark);
      html += writer_.html(entry);
    }
    const std::string graph = draw_graph(contents_, arrows_in(file));
    return graph.empty() ? html : html + "<h4>What depends on what</h4>" + graph;
  }

  std::string examples() {
    std::string html;
    int32_t file = none;
    for (const Example& example : contents_.pack.examples) {
      if (example.span.file != file)
        html += "<h4>" + escape_markup(title_of(program_.sources[example.span.file])) + "</h4>\n";
      file = example.span.file;
      html += examples_.at(example.span).html;
      if (!example.citation.empty()) writer_.citations[example.citation].insert(example.span);
    }
    return html;
  }

  std::string citations() const {
    std::map<std::string, std::string> rows;
    for (const auto& [citation, citers] : writer_.citations) {
      std::string links;
      for (const Span span : citers) {
        const bool is_example = contents_.targets.at(span).kind == "example";
        links += (links.empty() ? "" : ", ") +
                 (is_example ? "“" + contents_.link(span) + "”" : contents_.link(span));
      }
      rows[report::natural_key(citation)] =
          fmt::format("<tr><td>{}</td><td class=\"note\">{}</td></tr>\n", escape_markup(citation), links);
    }
    std::string html;
    for (const auto& [key, row] : rows) html += row;
    return html.empty() ? "" : "<table>" + html + "</table>";
  }

  const Contents& contents_;
  const Program& program_;
  EntryWriter writer_;
  std::map<Span, WorkedExample> examples_;
  std::string navigation_;
  std::string sections_;
};

}  // namespace

Book make_book(const PackFiles& files, const Pack& pack, const std::string& closing_html) {
  const ParsedPack parsed = parse_pack(files);
  if (!std::ranges::equal(parsed.pack.program.sources, pack.program.sources, {}, &SourceFile::text,
                          &SourceFile::text))
    throw Refusal(error(Code::bad_file, "the pack changed while it was being read").in({files.folder}));
  const Contents contents(pack, parsed.tree);
  return Binder(contents, files).bind(closing_html);
}

}  // namespace tariffc::book
