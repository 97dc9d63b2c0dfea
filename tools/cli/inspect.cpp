// `inspect` prints TOML: its findings as comments, and then a layout.
#include <fmt/format.h>

#include <sstream>

#include "compiler/format/format.h"
#include "runtime/input/source.h"
#include "runtime/messages/wording.h"
#include "runtime/run/run.h"
#include "tools/cli/commands.h"
#include "tools/cli/packs.h"
#include "tools/cli/reports.h"
#include "tools/cli/starter.h"
#include "tools/inspect/account.h"
#include "tools/inspect/draft.h"

namespace tariffc::cli {
namespace {

namespace fs = std::filesystem;

std::string as_comment(const std::string& text) {
  std::string comment;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);)
    comment += line.empty() ? "#\n" : "# " + printable(line) + "\n";
  return comment;
}

/// What comes of reading the file as a table.
struct Reading {
  std::string layout;
  size_t columns = 0;              ///< Of the table, that it has.
  std::vector<std::string> lacks;  ///< Measures that the table requires.
  uint64_t rows = 0;
  std::string fault;
  std::vector<std::string> warnings;
};

/// A file with a row for each measure may hold only some of them, and still serve for some results.
std::vector<ColumnId> measures_lacked(const Program& program, const Binding& binding, Request request) {
  std::vector<ColumnId> lacked;
  for (const ColumnId id : std::vector(request.outputs[0].columns)) {
    if (!binding.fields.contains(id) || binding.fields.at(id).measures.empty()) continue;
    request.outputs[0].columns = {id};
    try {
      run(program, request, nullptr);
    } catch (const Refusal& refusal) {
      if (refusal.diagnostics[0].code == Code::empty_cell) lacked.push_back(id);
    }
  }
  return lacked;
}

Reading try_reading(const Program& program, TableId table, const Options& options) {
  Reading reading;
  try {
    Request request{.dating = {.as_of = last_date},
                    .inputs = expand(table, options.file, program.tables[table].name),
                    .outputs = {{table}}};
    for (Input& input : request.inputs) input.date_order = date_order_named(options.dates);
    const Schedule schedule(program, {});
    const Needs nothing(program, schedule, {});
    std::shared_ptr<Binding> binding;
    for (size_t part = 0; part < request.inputs.size() && !binding; ++part)
      binding = Source(program, nothing, request.inputs[part], 0).binding;
    if (!binding) return {.fault = "no sheet has a column of the table"};
    reading.layout = binding->layout.name;
    reading.columns = program.identity_of(table).size();
    for (const ColumnId id : program.columns_of(table, Role::input)) {
      const Column& column = program.columns[id];
      if (binding->fields.contains(id) || (!column.fallback && !column.type.optional))
        request.outputs[0].columns.push_back(id);
      reading.columns += binding->fields.contains(id) ? 1 : 0;
    }
    request.receive = [](const Context&, size_t, Slice) -> InOrder { return [] {}; };
    Outcome outcome;
    try {
      outcome = run(program, request, nullptr);
    } catch (const Refusal&) {
      std::vector<ColumnId>& columns = request.outputs[0].columns;
      const std::vector<ColumnId> lacked = measures_lacked(program, *binding, request);
      if (lacked.empty() || lacked.size() == columns.size()) throw;
      for (const ColumnId id : lacked) {
        std::erase(columns, id);
        reading.lacks.push_back(fmt::format("`{}`", program.columns[id].name));
        --reading.columns;
      }
      outcome = run(program, request, nullptr);
    }
    reading.rows = outcome.statistics.rows_read;
    for (const Diagnostic& each : outcome.notices) {
      if (each.severity == Severity::warning && each.code != Code::unchecked)
        reading.warnings.push_back(each.message);
    }
  } catch (const Refusal& refusal) {
    const Diagnostic& first = refusal.diagnostics[0];
    reading.fault =
        (first.data.line == 0 ? "" : fmt::format("on line {}, ", first.data.line)) + first.message;
  }
  return reading;
}

std::string outcome_of(const Reading& reading) {
  if (!reading.fault.empty()) return "It does not read the file yet: " + reading.fault + ".\n";
  std::string text = fmt::format("It reads {}.\n", counted(reading.rows, "row"));
  if (!reading.lacks.empty())
    text += fmt::format("Some or all have no {}: with `--columns`, ask for results that need none of that.\n",
                        list_words(reading.lacks, "or"));
  for (const std::string& each : reading.warnings) text += "Warning: " + each + ".\n";
  return text;
}

std::vector<TableId> input_tables_of(const Program& program) {
  std::vector<TableId> tables;
  for (const std::string& name : program.table_names()) {
    if (program.tables[program.find_table(name)].source == none) tables.push_back(program.find_table(name));
  }
  return tables;
}

/// The one that reads the most of the file as it is. It must have some input, if it takes any.
std::optional<std::pair<TableId, Reading>> table_that_reads(const Program& program,
                                                            const std::vector<TableId>& tables,
                                                            const Options& options) {
  std::optional<std::pair<TableId, Reading>> best;
  for (const TableId table : tables) {
    Reading reading = try_reading(program, table, options);
    const bool has_input =
        reading.columns > program.identity_of(table).size() || program.columns_of(table, Role::input).empty();
    if (reading.fault.empty() && has_input && (!best || reading.columns > best->second.columns))
      best.emplace(table, std::move(reading));
  }
  return best;
}

/// The section of pack.toml that declares a layout, if it has one to itself.
std::string text_of_layout(const Program& program, const std::string& name) {
  for (const SourceFile& file : program.sources) {
    const size_t start =
        file.path.ends_with(".toml") ? file.text.find(fmt::format("[layouts.{}]", name)) : std::string::npos;
    if (start != std::string::npos)
      return file.text.substr(start,
                              std::min(file.text.find("\n\n", start), file.text.find("\n[", start)) - start) +
             "\n";
  }
  return {};
}

std::string questions_of(const inspect::Draft& draft) {
  return fmt::format("Answer the {} marked `?` below.\n",
                     draft.questions == 1 ? "question" : counted(draft.questions, "question"));
}

std::string account_of(const inspect::Survey& survey, const Options& options, size_t tables) {
  return report::as_text({options.file, inspect::describe(survey)}) +
         (tables > 1 ? fmt::format("\nThe file has {} with rows. `section` chooses another.\n",
                                   counted(tables, "section"))
                     : "");
}

std::vector<inspect::Survey> surveys_of(const Program& program, const Options& options) {
  const std::vector<Input> parts = expand(none, options.file);
  if (std::error_code ignored;
      !parts[0].can_be_read_twice() && (parts[0].name == "-" || fs::exists(parts[0].name, ignored)))
    refuse_call("`inspect` reads its file more than once, so it cannot be a pipe");
  std::vector<inspect::Survey> surveys;
  for (inspect::Sample& sample : inspect::samples_of(program, parts)) {
    inspect::FileTime& time = surveys.emplace_back(std::move(sample)).time;
    if (!options.dates.empty()) time.order = date_order_named(options.dates);
  }
  return surveys;
}

Status inspect_for(const Program& program, const Options& options, const Console& console) {
  const std::vector<inspect::Survey> surveys = surveys_of(program, options);
  const std::vector<TableId> tables = options.table.empty()
                                          ? input_tables_of(program)
                                          : std::vector{input_table_named(program, options.table)};
  if (tables.empty()) refuse_call("the pack has no input table");
  const auto fitting = table_that_reads(program, tables, options);
  const inspect::Survey* survey = nullptr;
  TableId table = none;
  inspect::Draft draft;
  for (const TableId candidate : fitting ? std::vector{fitting->first} : tables) {
    for (const inspect::Survey& each : surveys) {
      inspect::Draft own = inspect::draft_layout(each, program, candidate);
      if (survey == nullptr || own.score > draft.score)
        std::tie(survey, table, draft) = std::tuple(&each, candidate, std::move(own));
    }
  }
  std::string text = account_of(*survey, options, surveys.size()) + "\n";
  const std::string& name = program.tables[table].name;
  for (const std::string& doubt : draft.doubts) text += "Warning: " + doubt + ".\n";
  if (fitting && (!draft.is_needed || !fitting->second.layout.empty())) {
    const Reading& reading = fitting->second;
    text += fmt::format(
        "It fits table `{}` as it is, {}, and needs no `--layout`. {}", name,
        reading.layout.empty() ? "by the columns' own names" : fmt::format("in layout `{}`", reading.layout),
        outcome_of(reading));
    draft.text = reading.layout.empty() ? fmt::format("[layouts.{0}_file]\ntable = \"{0}\"\n", name)
                                        : text_of_layout(program, reading.layout);
  } else {
    text += fitting ? "Its headings fit, but only a layout honours its units, its zone or its totals.\n"
                    : fmt::format("As it is, it fits no table of `{}`: for `{}`, {}.\n", program.name, name,
                                  try_reading(program, table, options).fault);
    text += fmt::format("Below is a layout for `{}`{}. ", name,
                        tables.size() > 1 ? ", the nearest; `--table` chooses another" : "");
    PackFiles files = files_of(options);
    files.layouts.emplace_back("draft.toml", draft.text);
    const Pack with_draft = compile(files);
    text += draft.questions > 0 && has_errors(with_draft.diagnostics) ? "\n"
            : has_errors(with_draft.diagnostics)
                ? outcome_of({.fault = std::ranges::find(with_draft.diagnostics, Severity::error,
                                                         &Diagnostic::severity)
                                           ->message})
                : outcome_of(try_reading(with_draft.program, table, options));
    if (draft.questions > 0) text += questions_of(draft);
    text += fmt::format("Save this as layout.toml, and add `--layout layout.toml --input {}` to a command.\n",
                        shell_word(name + "=" + options.file));
  }
  console.out(as_comment(text) + "\n" + draft.text);
  return Status::well;
}

Pack compile_draft(const std::string& rules) {
  return compile({"", {"rows.tariff"}, [&](const fs::path& path) {
                    return path == manifest_name ? "name = \"draft\"\ntime_zone = \"UTC\"\n" : rules;
                  }});
}

/// Only packs that have layouts are asked, since compiling them all would take a while.
std::string shipped_tables_that_read(const Options& options) {
  std::string text;
  for (const fs::path& folder : shipped_packs()) {
    if (read_from_disk(folder / manifest_name).find("[layouts.") == std::string::npos) continue;
    const Program program = compile(files_on_disk(folder)).program;
    std::vector<TableId> tables = input_tables_of(program);
    std::erase_if(tables, [&](TableId table) {
      return std::ranges::count(program.layouts, table, &Layout::table) == 0;
    });
    const auto fitting = table_that_reads(program, tables, options);
    if (fitting && !fitting->second.layout.empty() &&
        std::ranges::find(program.layouts, fitting->second.layout, &Layout::name)->absent_headings.empty())
      text += fmt::format("It fits table `{}` of `{}`, in layout `{}`.\n",
                          program.tables[fitting->first].name, program.name, fitting->second.layout);
  }
  return text;
}

Status inspect_alone(const Options& options, const Console& console) {
  const Pack units = compile_draft("");
  const std::vector<inspect::Survey> surveys = surveys_of(units.program, options);
  const inspect::Survey& survey =
      *std::ranges::max_element(surveys, {}, [](const inspect::Survey& it) { return it.sample.rows.size(); });
  const std::string rules =
      format_rules({{"rows.tariff", inspect::draft_table(survey, units.program, "rows")}});
  const Pack pack = compile_draft(rules);
  if (has_errors(pack.diagnostics))
    refuse_call("no table can be drafted for the file: " + pack.diagnostics[0].message);
  inspect::Draft draft = inspect::draft_layout(survey, pack.program, 0, true);
  std::string text = account_of(survey, options, surveys.size()) + "\n" + shipped_tables_that_read(options);
  if (options.out.empty()) {
    text +=
        "Name a pack after the file, for a layout to one of its tables. `--out DIR` writes a pack with this "
        "table:\n\n" +
        rules;
    console.out(as_comment(text + (draft.questions > 0 ? "\n" + questions_of(draft) : "")) + "\n" +
                draft.text);
    return Status::well;
  }
  const bool has_clock = survey.time.has_clock(survey.columns);
  const std::string zone = has_clock ? "# ? Which zone's clocks do the rules go by: one like "
                                       "\"America/New_York\", or \"UTC\"?\ntime_zone = \"?\""
                                     : "time_zone = \"UTC\"";
  write_new_files(options.out,
                  {{std::string(manifest_name),
                    fmt::format("name = \"{}\"\n{}\n\n{}", pack_name(options.out), zone, draft.text)},
                   {"rows.tariff", "language 1\n\n" + rules}});
  const size_t questions = draft.questions + (has_clock ? 1 : 0);
  console.out(as_comment(
      text + fmt::format("Made a pack in {0}. {1}:\n  tariffc run {0} --input {2}\n", shell_word(options.out),
                         questions == 0 ? "Try"
                                        : fmt::format("Answer the {} marked `?` in its pack.toml, and try",
                                                      counted(questions, "question")),
                         shell_word("rows=" + options.file))));
  return Status::well;
}

}  // namespace

Status inspect_command(const Options& options, const Console& console, Jit& /*jit*/) {
  if (options.pack.empty()) return inspect_alone(options, console);
  return with_pack(options, console,
                   [&](const Pack& pack) { return inspect_for(pack.program, options, console); });
}

}  // namespace tariffc::cli
