#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

#include "runtime/messages/wording.h"
#include "tools/report/document.h"
#include "tools/report/figures.h"
#include "tools/report/marks.h"

namespace tariffc::report {
namespace {

constexpr std::string_view style = R"(
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; margin: 2rem auto; max-width: 68rem; padding: 0 1rem }
h1 { font-size: 1.5rem } h2 { font-size: 1.15rem; margin-top: 2rem; border-bottom: 1px solid #d5dae1 }
h3 { font: 600 1rem ui-monospace, monospace; margin: 1.6rem 0 .4rem } h2, h3 { break-after: avoid }
h1 code, h2 code, h3 code { font-size: .9em; font-weight: inherit }
p { margin: .4rem 0 } code, pre { font: 13px/1.4 ui-monospace, monospace; overflow-wrap: anywhere }
pre { background: #f4f6f8; margin: .2rem 0; padding: .45rem .6rem; white-space: pre-wrap; border-radius: 3px }
small, .note { color: #566170; font-size: 13px } .note { margin: 0 }
.badge { font: 600 12px system-ui, sans-serif; margin-left: .6rem; padding: .1rem .5rem; border-radius: 1rem; background: #e4e8ee }
.good { color: #17622f } .bad { color: #a3231b } .unsure { color: #7d5600 }
table { border-collapse: collapse; margin: .6rem 0 } tr, figure, .sides { break-inside: avoid }
th, td { padding: .2rem .7rem; border-bottom: 1px solid #e4e8ee; text-align: left; vertical-align: top }
.whole { white-space: nowrap }
th { font-size: 13px; color: #566170 } .r { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap }
.c { font: 11px ui-monospace, monospace; overflow-wrap: anywhere; max-width: 26rem; user-select: all }
.sides { display: grid; grid-auto-flow: column; grid-auto-columns: 1fr; gap: .8rem } .sides > div { min-width: 0 }
.sides > :first-child:not(:last-child) pre { background: #fbf1ef } .sides > :nth-child(2) pre { background: #eef7f0 }
details, .leaf { margin: .25rem 0 } summary { cursor: pointer } .leaf { padding-left: 1.05rem }
details > div { margin-left: .3rem; padding-left: 1rem; border-left: 2px solid #e4e8ee }
figure { margin: .8rem 0 } figcaption { font-weight: 600; font-size: 13px; margin-bottom: .3rem }
.bars { display: grid; grid-template-columns: max-content 1fr max-content; gap: .2rem .7rem; align-items: center; font-size: 13px }
.bars i { display: block; height: .9rem; min-width: 1px; background: #2f6db5 } .bars i.down { background: #c4622d }
.timeline { width: 100%; font-size: 13px; border-collapse: separate; border-spacing: 2px } .timeline td, .timeline th { border: 0 }
.timeline .held { background: #dce8f6; border-radius: 3px }
a { color: #1f569b } del, ins { text-decoration: none; border-radius: 2px } del { background: #f5c2bb } ins { background: #b4e3c0; font-weight: 600 }
.total td { font-weight: 600; border-top: 2px solid #8892a0; border-bottom: 0 } .credit { padding-right: calc(.7rem - .33em) }
.m { font: 12px ui-monospace, monospace; overflow-wrap: anywhere; white-space: pre-wrap } .wide { overflow-x: auto }
.folded > summary { color: #566170; font-size: 13px } h1 + p { font-size: 1.1em; font-weight: 600 }
.columns { width: 100%; max-width: 56rem } .columns text { font: 11px system-ui, sans-serif; fill: #566170 }
.columns .up { fill: #2f6db5 } .columns .down { fill: #c4622d } .columns path { stroke: #8892a0 }
* { print-color-adjust: exact }
@media print {
  body { margin: 0; max-width: none; font-size: 11px } code, pre, small, .note, th, .m, .folded > summary { font-size: 9.5px } th, td { padding: .15rem .4rem }
  .credit { padding-right: calc(.4rem - .33em) } .wide { overflow: visible } .printed::details-content { content-visibility: visible } a { color: inherit; text-decoration: none }
}
)";

const char* class_of(Tone tone) { return std::array{"", "good", "bad", "unsure"}[static_cast<size_t>(tone)]; }

class HtmlWriter {
 public:
  std::string out;

  void operator()(const Heading& heading) {
    const std::string badge = fmt::format(R"(<span class="badge {}">{}</span>)", class_of(heading.tone),
                                          escape_markup(heading.badge));
    out +=
        fmt::format("<h{0}{3}>{1}{2}</h{0}>\n", heading.level + 1, prose(heading.text),
                    heading.badge.empty() ? "" : badge,
                    heading.anchor.empty() ? "" : fmt::format(R"( id="{}")", escape_markup(heading.anchor)));
  }

  void operator()(const Paragraph& paragraph) {
    out += fmt::format("<p class=\"{}\">{}</p>\n", class_of(paragraph.tone), prose(paragraph.text));
  }

  void operator()(const Grid& grid) {
    out += "<div class=\"wide\"><table><thead>";
    if (!grid.headings.empty()) add_row("th", grid, {grid.headings.begin(), grid.headings.end()});
    out += "</thead><tbody>\n";
    for (const auto& row : grid.rows) add_row("td", grid, row);
    out += "</tbody></table></div>\n";
  }

  void operator()(const SideBySide& pair) {
    std::vector<std::string> codes;
    codes.reserve(pair.sides.size());
    for (const SideBySide::Side& side : pair.sides) codes.push_back(escape_markup(side.code));
    if (codes.size() == 2 && !codes[0].empty() && !codes[1].empty()) {
      codes = {"", ""};
      for (const auto& [differs, texts] : align({pair.sides[0].code, pair.sides[1].code})) {
        for (size_t side = 0; side < 2; ++side) {
          const std::string text = escape_markup(texts[side]);
          codes[side] += differs && !text.empty()
                             ? fmt::format("<{0}>{1}</{0}>", side == 0 ? "del" : "ins", text)
                             : text;
        }
      }
    }
    out += "<div class=\"sides\">";
    for (size_t side = 0; side < codes.size(); ++side) {
      out += fmt::format("<div><small><b>{}</b> {}</small>{}</div>", escape_markup(pair.sides[side].label),
                         prose(pair.sides[side].caption),
                         codes[side].empty() ? "" : "<pre>" + codes[side] + "</pre>");
    }
    out += "</div>\n";
  }

  void operator()(const Folded& folded) {
    out += fmt::format(R"(<details class="folded{}"><summary>{}</summary><div>)",
                       folded.is_printed ? " printed" : "", prose(folded.summary));
    for (const Block& block : folded.blocks) std::visit(*this, block);
    out += "</div></details>\n";
  }

  void operator()(const Tree& tree) {
    constexpr size_t most_open = 12;
    const std::string line =
        fmt::format("<code>{}</code>{} <small>{}</small>", escape_markup(tree.name),
                    tree.value.empty() ? "" : " = <b>" + escape_markup(as_money(tree.value)) + "</b>",
                    escape_markup(tree.remark));
    if (tree.code.empty() && tree.notes.empty() && tree.children.empty()) {
      out += "<div class=\"leaf\">" + line + "</div>\n";
      return;
    }
    out += fmt::format("<details{}><summary>{}</summary><div>", starts_open_ ? " open" : "", line);
    for (const std::string& code : tree.code) out += "<pre>" + escape_markup(code) + "</pre>";
    for (const std::string& note : tree.notes) out += "<p class=\"note\">" + prose(note) + "</p>";
    for (const Tree& child : tree.children) {
      starts_open_ = tree.children.size() <= most_open;
      (*this)(child);
    }
    out += "</div></details>\n";
  }

  void operator()(const Bars& chart) {
    double low = 0;
    double high = 0;
    for (const Bars::Bar& bar : chart.bars)
      std::tie(low, high) = std::pair(std::min(low, bar.size), std::max(high, bar.size));
    if (chart.is_over_time) return draw_columns(chart, low, high);
    const double percent = high > low && std::isfinite(high - low) ? 100 / (high - low) : 0;
    out += "<figure><figcaption>" + prose(chart.title) + "</figcaption><div class=\"bars\">\n";
    for (const auto& [label, size, text] : chart.bars) {
      out += fmt::format(
          R"(<span>{}</span><span><i class="{}" style="margin-left:{:.2f}%;width:{:.2f}%"></i></span><span class="r">{}</span>)",
          escape_markup(label), size < 0 ? "down" : "up", (std::min(size, 0.0) - low) * percent,
          std::abs(size) * percent, escape_markup(text));
    }
    out += "</div></figure>\n";
  }

  void operator()(const Timeline& timeline) {
    out += "<table class=\"timeline\"><thead><tr><th></th>";
    for (const std::string& period : timeline.periods) out += "<th>" + escape_markup(period) + "</th>";
    out += "</tr></thead>\n";
    for (const auto& [name, cells] : timeline.lanes) {
      out += "<tr><td><code>" + escape_markup(name) + "</code></td>";
      for (auto cell = cells.begin(); cell != cells.end();) {
        const auto end =
            std::find_if(cell, cells.end(), [&](const std::string& other) { return other != *cell; });
        out += fmt::format(R"(<td colspan="{}" class="{}">{}</td>)", end - cell, cell->empty() ? "" : "held",
                           escape_markup(*cell));
        cell = end;
      }
      out += "</tr>\n";
    }
    out += "</table>\n";
  }

 private:
  void add_row(const char* tag, const Grid& grid, const std::vector<Cell>& cells) {
    out += grid.ends_in_total && &cells == &grid.rows.back() ? "<tr class=\"total\">" : "<tr>";
    for (size_t i = 0; i < cells.size(); ++i) {
      const Cell& cell = cells[i];
      std::string text = escape_markup(cell.on_page.empty() ? cell.text : cell.on_page);
      // A closing bracket hangs out of its column, so that the digits line up.
      const bool is_credit = grid.alignment[i] == 'r' && text.starts_with('(');
      // A date or a month is not to be broken at its hyphens.
      if (grid.alignment[i] == 'l' && text.size() > 4 && text[4] == '-' &&
          text.find(' ') == std::string::npos)
        text = fmt::format(R"(<span class="whole">{}</span>)", text);
      if (!cell.link.empty()) text = fmt::format(R"(<a href="#{}">{}</a>)", escape_markup(cell.link), text);
      out += fmt::format(R"(<{0} class="{1}{2}{3}{4}">{5}</{0}>)", tag, grid.alignment[i],
                         is_credit ? " credit" : "", cell.tone == Tone::plain ? "" : " ", class_of(cell.tone),
                         text);
    }
    out += "</tr>\n";
  }

  void draw_columns(const Bars& chart, double low, double high) {
    constexpr double left = 110;
    constexpr double width = 740;
    constexpr double top = 10;
    constexpr double height = 160;
    constexpr size_t most_labels = 8;
    const double scale = high > low && std::isfinite(high - low) ? height / (high - low) : 0;
    const double zero = top + (scale == 0 ? height : high * scale);
    const double step = std::min(width / static_cast<double>(chart.bars.size()), width / most_labels);
    out += fmt::format(
        R"(<figure><figcaption>{}</figcaption><svg class="columns" viewBox="0 0 890 195" role="img">)",
        prose(chart.title));
    const auto label = [&](double x, double y, const char* anchor, const std::string& text) {
      out += fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor,
                         escape_markup(text));
    };
    for (size_t i = 0; i < chart.bars.size(); ++i) {
      const auto& [name, size, text] = chart.bars[i];
      const double x = left + (static_cast<double>(i) * step);
      out += fmt::format(
          R"(<rect class="{}" x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}"><title>{}: {}</title></rect>)",
          size < 0 ? "down" : "up", x + (step * 0.1), zero - (std::max(size, 0.0) * scale), step * 0.8,
          std::abs(size) * scale, escape_markup(name), escape_markup(text));
      if (i % ((chart.bars.size() + most_labels - 1) / most_labels) == 0)
        label(x + (step / 2), top + height + 16, "middle", name);
    }
    for (const double edge : {low, high}) {
      const auto bar = std::ranges::find(chart.bars, edge, &Bars::Bar::size);
      if (bar != chart.bars.end() && std::abs(edge) * scale > top)
        label(left - 6, zero - (edge * scale) + 4, "end", bar->text);
    }
    label(left - 6, zero + 4, "end", "0");
    out += fmt::format(R"(<path d="M{} {:.1f}h{:.1f}"/></svg></figure>)", left, zero,
                       step * static_cast<double>(chart.bars.size())) +
           "\n";
  }

  bool starts_open_ = true;
};

}  // namespace

std::string escape_markup(std::string_view text) {
  std::string out;
  for (size_t begin = 0; begin < text.size();) {
    const size_t end = std::min(text.find('\n', begin), text.size());
    for (const char byte : printable(text.substr(begin, end - begin))) {
      out += byte == '&'   ? "&amp;"
             : byte == '<' ? "&lt;"
             : byte == '>' ? "&gt;"
             : byte == '"' ? "&quot;"
                           : std::string(1, byte);
    }
    if (end < text.size()) out += '\n';
    begin = end + 1;
  }
  return out;
}

std::string prose(std::string_view text) {
  std::string out = escape_markup(text);
  for (size_t open = 0; (open = out.find('`', open)) != std::string::npos;) {
    const size_t close = out.find('`', open + 1);
    if (close == std::string::npos) break;
    out.replace(close, 1, "</code>").replace(open, 1, "<code>");
  }
  return out;
}

std::string as_html(const Block& block) {
  HtmlWriter writer;
  std::visit(writer, block);
  return writer.out;
}

std::string as_html(const Document& document) {
  HtmlWriter writer;
  for (const Block& block : document.blocks) std::visit(writer, block);
  return html_page(document.title, writer.out);
}

std::string html_page(std::string_view title, std::string_view body, std::string_view more_style) {
  return fmt::format(R"(<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{}</title><style>{}{}</style></head>
<body><h1>{}</h1>
{}</body></html>
)",
                     escape_markup(title), style, more_style, prose(title), body);
}

}  // namespace tariffc::report
