#include "tools/book/history.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/messages/wording.h"
#include "runtime/program/excerpt.h"
#include "runtime/time/stamp.h"
#include "tools/report/document.h"
#include "tools/report/terms.h"

namespace tariffc::book {
namespace {

using report::escape_markup;
using Cells = std::vector<std::string>;

constexpr size_t longest_value = 20;
constexpr size_t most_unfolded = 12;

std::string lane(const std::string& name, const Cells& cells) {
  std::string html = "<tr><td>" + name + "</td>";
  for (auto cell = cells.begin(); cell != cells.end();) {
    const auto end =
        std::find_if(cell, cells.end(), [&](const std::string& other) { return other != *cell; });
    html +=
        fmt::format(R"(<td colspan="{}" class="{}">{}</td>)", end - cell, cell->empty() ? "" : "held", *cell);
    cell = end;
  }
  return html + "</tr>\n";
}

Cells cells_of(const Program& program, const std::vector<Schedule>& schedules, ColumnId id,
               bool with_values) {
  Cells cells;
  for (const Schedule& schedule : schedules) {
    std::string& cell = cells.emplace_back();
    if (!schedule.in_force(id, 0)) continue;
    const Version& version = program.columns[id].versions[schedule.version(id, 0)];
    const std::string value = one_line(program.sources, version.text);
    cell = escape_markup(version.is_dated() ? start_of(program, version) : "undated");
    if (with_values && value.size() <= longest_value) cell += ": <b>" + escape_markup(value) + "</b>";
  }
  return cells;
}

/// The rules that have only one version are folded into a lane for each start, if they are many.
std::string timeline(const Contents& contents) {
  const Program& program = contents.program;
  std::vector<Schedule> schedules;
  std::string headings;
  for (const Era& era : eras_of(program)) {
    schedules.emplace_back(program, era.dating);
    headings += "<th>" + escape_markup(era.label) + "</th>";
  }
  std::string lanes;
  std::map<Cells, std::vector<ColumnId>> unchanged;
  for (ColumnId id = 0; id < std::ssize(program.columns); ++id) {
    const Column& column = program.columns[id];
    if (!column.is_dated() || column.is_unamended() || !contents.targets.contains(column.span)) continue;
    if (column.versions.size() == 1) {
      unchanged[cells_of(program, schedules, id, false)].push_back(id);
    } else {
      lanes +=
          lane("<code>" + contents.link(column.span) + "</code>", cells_of(program, schedules, id, true));
    }
  }
  for (const auto& [cells, columns] : unchanged) {
    std::string folded;
    for (const ColumnId id : columns) {
      const std::string name = "<code>" + contents.link(program.columns[id].span) + "</code>";
      folded += name + "<br>";
      if (columns.size() <= most_unfolded) lanes += lane(name, cells_of(program, schedules, id, true));
    }
    if (columns.size() > most_unfolded)
      lanes += lane(
          fmt::format("<details><summary>{} with one version</summary>{}</details>", columns.size(), folded),
          cells);
  }
  if (lanes.empty()) return {};
  return fmt::format(
      R"(<div class="wide"><table class="timeline"><thead><tr><th></th>{}</tr></thead>{}</table></div>)",
      headings, lanes);
}

}  // namespace

std::vector<Era> eras_of(const Program& program) {
  const Schedule enacted(program, {});
  std::vector<Era> eras;
  for (size_t epoch = 1; epoch < enacted.epochs(); ++epoch)
    eras.push_back({enacted.describe_epochs(epoch, epoch), {.as_of = enacted.first_day_of(epoch)}});
  const Date latest = eras.empty() ? 0 : eras.back().dating.as_of.value_or(0);
  for (int32_t id = 0; id < std::ssize(program.revisions); ++id) {
    if (program.revisions[id].proposed)
      eras.push_back({"with " + program.revisions[id].name, {.with = {{id}}, .as_of = latest}});
  }
  if (eras.empty()) eras.push_back({"on any date", {.as_of = latest}});
  return eras;
}

std::string history_html(const Contents& contents) {
  const Program& program = contents.program;
  std::string rows;
  for (const Revision& revision : program.revisions) {
    rows += fmt::format("<tr id=\"{}\"><td><code>{}</code></td><td>{}</td><td>{}</td></tr>\n",
                        escape_markup(contents.targets.at(revision.span).anchor),
                        escape_markup(revision.name), escape_markup(revision.title),
                        escape_markup(report::describe_standing(program, revision)));
  }
  if (rows.empty()) return timeline(contents);
  return "<table><thead><tr><th>Revision</th><th>Title</th><th>Standing</th></tr></thead>" + rows +
         "</table>" + timeline(contents);
}

std::string standing_html(const Contents& contents, const Schedule& enacted, ColumnId column,
                          size_t version) {
  const Program& program = contents.program;
  const Version& it = program.columns[column].versions[version];
  const Revision* revision = it.revision == none ? nullptr : &program.revisions[it.revision];
  const std::string name = revision == nullptr ? "" : "<b>" + contents.link(revision->span) + "</b> ";
  if (revision != nullptr && revision->proposed)
    return name + (it.formula == none ? "proposes its repeal" : "proposes");
  const std::string assumed =
      revision == nullptr || revision->assumed.empty() ? "" : " (the start is assumed)";
  if (it.formula == none)
    return name + "repealed from " +
           format_date((revision == nullptr ? it.date : revision->effective).value_or(0)) + assumed;
  std::vector<size_t> epochs;
  for (size_t epoch = 0; epoch < enacted.epochs(); ++epoch) {
    if (enacted.version(column, epoch) == static_cast<int32_t>(version)) epochs.push_back(epoch);
  }
  return name + (epochs.empty() ? "replaced by a later correction"
                                : enacted.describe_epochs(epochs.front(), epochs.back()) + assumed);
}

}  // namespace tariffc::book
