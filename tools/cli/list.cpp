#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "runtime/program/excerpt.h"
#include "runtime/run/choices.h"
#include "runtime/tables/context.h"
#include "runtime/time/stamp.h"
#include "tools/cli/commands.h"
#include "tools/cli/needed_inputs.h"
#include "tools/cli/packs.h"
#include "tools/cli/reports.h"
#include "tools/report/terms.h"

namespace tariffc::cli {
namespace {

Json json_of(const Program& program, const Revision& revision) {
  return {
      {"name", revision.name},
      {"title", or_null(revision.title)},
      {"proposed", revision.proposed},
      {"effective", or_null(revision.effective)},
      {"issued", or_null(revision.issued)},
      {"review_by", or_null(revision.review_by)},
      {"assumed", or_null(revision.assumed)},
      {"builds_on", or_null(revision.builds_on == none ? "" : program.revisions[revision.builds_on].name)}};
}

Json json_of(const Program& program, const std::vector<ColumnId>& columns) {
  Json all = Json::array();
  for (const ColumnId id : columns) {
    const Column& column = program.columns[id];
    Type type = column.type;
    type.optional = false;
    Json versions = Json::array();
    for (const Version& version : column.versions) {
      if (!version.span.known()) continue;
      versions.push_back({{"from", or_null(start_of(program, version))},
                          {"citation", or_null(version.citation)},
                          {"pack", program.contributor_of(version.span).name},
                          {"repealed", version.formula == none}});
    }
    all.push_back({{"name", column.name},
                   {"role", report::role_name(program, id)},
                   {"type", report::type_name(program, type)},
                   {"optional", column.type.optional},
                   {"default", column.fallback ? Json(default_of(program, column)) : Json()},
                   {"doc", or_null(column.doc)},
                   {"versions", versions}});
  }
  return all;
}

report::Grid grid_of(const Program& program, const std::vector<ColumnId>& columns) {
  report::Grid grid{"llll"};
  for (const ColumnId id : columns) {
    const Column& column = program.columns[id];
    std::string remark = column.fallback ? "default " + default_of(program, column) : "";
    if (!column.required_when.empty()) remark = "required when " + column.required_when;
    for (const Version& version : column.versions) {
      std::string words = version.is_dated() ? (version.formula == none ? "repealed from " : "from ") +
                                                   start_of(program, version)
                                             : "";
      if (version.layer > 0) words += (words.empty() ? "" : " ") + whose(program, version);
      remark += (remark.empty() || words.empty() ? "" : ", ") + words;
    }
    grid.rows.push_back({std::string(report::role_name(program, id)), column.name,
                         column.role == Role::check ? "" : report::type_name(program, column.type), remark});
  }
  return grid;
}

Status list_pack(const Program& program, const Options& options, const Console& console) {
  report::Document document{program.title.empty() ? program.name : program.name + ": " + program.title,
                            {report::Paragraph{"Time zone: " + program.zone.name()}}};
  Json revisions = Json::array();
  report::Grid standings{"lll"};
  for (const Revision& each : program.revisions) {
    revisions.push_back(json_of(program, each));
    standings.rows.push_back({each.name, report::describe_standing(program, each), each.title});
  }
  const auto add_section = [&](std::string heading, std::string badge, report::Grid grid) {
    document.blocks.emplace_back(report::Heading{std::move(heading), 1, std::move(badge)});
    document.blocks.emplace_back(std::move(grid));
  };
  if (!standings.rows.empty()) add_section("Revisions", "", standings);
  const std::vector<ColumnId> parameters = report::own_parameters(program);
  if (!parameters.empty()) add_section("Parameters", "", grid_of(program, parameters));
  Json tables = Json::array();
  for (const Table& table : program.tables) {
    if (table.name.empty()) continue;
    const std::string source = table.source == none ? "" : program.tables[table.source].name;
    const std::vector<std::string> sources = program.source_names(table);
    tables.push_back({{"name", table.name},
                      {"from", or_null(source)},
                      {"sources", sources},
                      {"optional", table.is_optional},
                      {"doc", or_null(table.doc)},
                      {"columns", json_of(program, table.columns)}});
    add_section(
        fmt::format("Table {}{}", table.name,
                    source.empty() ? table.is_optional ? ", optional" : "" : ", from " + list_words(sources)),
        report::describe_rows(program, table), grid_of(program, table.columns));
  }
  deliver(document,
          {{"name", program.name},
           {"title", or_null(program.title)},
           {"time_zone", program.zone.name()},
           {"revisions", revisions},
           {"parameters", json_of(program, parameters)},
           {"tables", tables}},
          options, console);
  return Status::well;
}

Status list_needs(const Program& program, const Options& options, const Console& console) {
  constexpr std::array words{"always", "on some dates", "optional", "for checks"};
  constexpr std::array remarks{"", ", on some dates", ", which may be left out",
                               ", only for checks of the tables above"};
  report::Document document{fmt::format("What `{}` needs", options.table)};
  Json tables = Json::array();
  for (const NeededInput& input :
       needed_inputs(program, {output_named(program, options.table, options.columns)}, options)) {
    const Table& table = program.tables[input.table];
    const auto is = static_cast<size_t>(input.is);
    report::Grid grid{"lll"};
    for (const ColumnId id : input.columns) {
      const bool is_for_checks =
          input.is != NeededInput::Is::for_checks && std::ranges::count(input.for_checks, id) > 0;
      grid.rows.push_back({program.columns[id].name, what_to_write(program, program.columns[id]),
                           is_for_checks ? "only for checks" : ""});
    }
    document.blocks.emplace_back(
        report::Heading{"Table " + table.name + remarks[is], 1, report::describe_rows(program, table)});
    document.blocks.emplace_back(std::move(grid));
    tables.push_back({{"name", table.name},
                      {"needed", words[is]},
                      {"columns", json_of(program, input.columns)},
                      {"for_checks", program.names_of(input.for_checks)}});
  }
  deliver(document, {{"table", options.table}, {"inputs", tables}}, options, console);
  return Status::well;
}

Status list_shipped(const Options& options, const Console& console) {
  Json packs = Json::array();
  report::Grid grid{"ll"};
  for (const std::filesystem::path& folder : shipped_packs()) {
    PackFiles files = files_on_disk(folder);
    files.rule_files.clear();  // The title is in pack.toml.
    const std::string title = parse_pack(files).pack.program.title;
    packs.push_back(
        {{"name", folder.filename().string()}, {"title", or_null(title)}, {"path", folder.string()}});
    grid.rows.push_back({folder.filename().string(), title});
  }
  deliver({grid.rows.empty() ? "No packs are installed with this program." : "The packs that ship:", {grid}},
          {{"packs", packs}}, options, console);
  return Status::well;
}

}  // namespace

Status list_command(const Options& options, const Console& console, Jit& /*jit*/) {
  if (options.pack.empty()) return list_shipped(options, console);
  return with_pack(options, console, [&](const Pack& pack) {
    return (options.table.empty() ? list_pack : list_needs)(pack.program, options, console);
  });
}

}  // namespace tariffc::cli
