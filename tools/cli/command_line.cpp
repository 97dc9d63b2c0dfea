#include "tools/cli/command_line.h"

#include <fmt/core.h>
#include <CLI/CLI.hpp>

#include <filesystem>

#include "runtime/messages/wording.h"
#include "tools/cli/commands.h"
#include "tools/cli/completion.h"
#include "tools/cli/stored_run.h"
#include "tools/cli/version.h"

namespace tariffc::cli {
namespace {

using Command = std::function<Status(const Options&, const Console&, Jit&)>;

Status run_or_template(const Options& options, const Console& console, Jit& jit) {
  return (options.wants_template ? template_command : run_command)(options, console, jit);
}

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", version_line);
    app_.get_formatter()->column_width(28);
    app_.get_formatter()->label("SUBCOMMAND", "COMMAND");
    app_.require_subcommand(0, 1);
    app_.allow_extras();
    app_.footer(R"(PACK is a folder, or the name of a pack that ships. `tariffc COMMAND --help` says more.

Examples:
  tariffc init my-pack
  tariffc verify my-pack
  tariffc run my-pack --input hours=my-pack/sample/hours.csv --table days

Exit status: 0 all is well; 1 there are findings; 2 the rules, the data or the call are wrong.)");
    add_check();
    add_run();
    add_inspect();
    add_verify();
    add_explain();
    add_diff();
    add_reconcile();
    add_replay();
    add_plan();
    add_doc();
    add_list();
    add_init();
    add_fmt();
    add_lsp();
    add_completion();
  }

  Status carry_out(std::vector<std::string> arguments, Console& console, Jit& jit) {
    try {
      std::ranges::reverse(arguments);
      app_.parse(arguments);
    } catch (const CLI::CallForHelp&) {
      refuse_extras();
      console.out(app_.help());
      return Status::well;
    } catch (const CLI::CallForVersion& version) {
      console.out(std::string(version.what()) + "\n");
      return Status::well;
    } catch (const CLI::ParseError& problem) {
      refuse_extras();
      throw Refusal(
          error(Code::usage, problem.what()).note(fmt::format("see `tariffc {}--help`", chosen_name())));
    }
    console.json = options_.format == "json";
    options_.wants_template = template_->count() > 0;
    refuse_extras();
    if (app_.get_subcommands().empty()) {
      console.err(app_.help());
      return Status::wrong;
    }
    if (const std::string name = app_.get_subcommands()[0]->get_name(); name != "replay" && name != "init")
      reopen(options_);
    const Status status = commands_.at(app_.get_subcommands()[0])(options_, console, jit);
    return options_.strict && !console.warnings->empty() ? std::max(status, Status::findings) : status;
  }

 private:
  std::string chosen_name() const {
    return app_.get_subcommands().empty() ? "" : app_.get_subcommands()[0]->get_name() + " ";
  }

  void refuse_extras() const {
    const std::vector<std::string> extras = app_.remaining(true);
    if (extras.empty()) return;
    const CLI::App& chosen = app_.get_subcommands().empty() ? app_ : *app_.get_subcommands()[0];
    const std::string word =
        extras[0].substr(0, extras[0].starts_with('-') ? extras[0].find('=') : std::string::npos);
    std::vector<std::string> known;
    if (word.starts_with('-')) {
      for (const CLI::Option* option : chosen.get_options()) {
        for (const std::string& name : option->get_lnames()) known.push_back("--" + name);
      }
      throw Refusal(
          error(Code::usage, fmt::format("`tariffc {}` has no option `{}`", trim(chosen_name()), word))
              .note(suggest(word, known, "options")));
    }
    if (&chosen != &app_)
      throw Refusal(error(Code::usage, fmt::format("did not expect `{}`", word))
                        .note(fmt::format("see `tariffc {}--help`", chosen_name())));
    for (const CLI::App* command : app_.get_subcommands(nullptr)) known.push_back(command->get_name());
    throw Refusal(error(Code::usage, fmt::format("there is no command `{}`", word))
                      .note(suggest(word, known, "commands")));
  }

  CLI::App& add(const std::string& name, const std::string& summary, Command command,
                const std::string& examples) {
    CLI::App* added = app_.add_subcommand(name, summary)->footer("Examples:\n" + examples)->group("Commands");
    commands_[added] = std::move(command);
    return *added;
  }

  CLI::Option* one_of(const std::vector<std::string>& choices, CLI::Option* option) {
    choices_[option] = choices;
    return option->check(CLI::IsMember(choices).description(""))->type_name("NAME");
  }

  /// All that completion knows of the command line.
  std::vector<CommandUsage> usage() const {
    std::vector<CommandUsage> commands;
    for (const CLI::App* command : app_.get_subcommands(nullptr)) {
      commands.push_back({command->get_name(), command->get_description()});
      for (const CLI::Option* option : command->get_options()) {
        if (option->get_group().empty()) continue;
        std::string value =
            option->get_option_text().empty() ? option->get_type_name() : option->get_option_text();
        if (option->get_positional()) value = option->get_name();
        commands.back().options.push_back(
            {option->get_name(), option->get_description(),
             option->get_items_expected_max() == 0 ? "" : value,
             choices_.contains(option) ? choices_.at(option) : std::vector<std::string>{}});
      }
    }
    return commands;
  }

  void add_format(CLI::App& command, const std::vector<std::string>& formats) {
    one_of(formats,
           command.add_option("--format", options_.format,
                              fmt::format("{}; the default is {}", list_words(formats, "or"), formats[0])));
  }

  void add_strict(CLI::App& command) {
    command.add_flag("--strict", options_.strict, "Exit with 1 if there is any warning");
  }

  void add_pack(CLI::App& command) {
    command.add_option("PACK", options_.pack, "A pack's folder, the name of one that ships, or a stored run")
        ->required()
        ->type_name("");
  }

  void add_table(CLI::App& command, const std::string& summary) {
    CLI::Option* table = command.add_option("--table", options_.table, summary)->type_name("TABLE");
    command
        .add_option("--columns", options_.columns,
                    "Only these, after the keys and time unless some of those are named")
        ->delimiter(',')
        ->allow_extra_args(false)
        ->needs(table)
        ->option_text("A,B");
  }

  void add_dating(CLI::App& command) {
    const auto filled =
        CLI::Validator([](std::string& text) { return text.empty() ? "a date is needed" : ""; }, "");
    command.add_option("--known-at", options_.known_at, "Ignore revisions issued after this date")
        ->check(filled)
        ->type_name("DATE");
    command.add_option("--with", options_.with, "Apply a proposed revision, on all dates or from one")
        ->allow_extra_args(false)
        ->option_text("NAME[@DATE]");
    command.add_option("--as-of", options_.as_of, "Apply that day's versions to every row")
        ->check(filled)
        ->type_name("DATE");
  }

  void add_settings(CLI::App& command) {
    command
        .add_option("--set", options_.settings,
                    "A parameter's value on all dates, with its unit; repeat for more")
        ->allow_extra_args(false)
        ->option_text("NAME=VALUE");
  }

  /// What a plan depends on.
  void add_sizes(CLI::App& command) {
    command.add_option("--input", options_.inputs, "A file of a table's rows; repeat for more")
        ->allow_extra_args(false)
        ->option_text("TABLE=FILE");
    command
        .add_option("--inputs", options_.input_folders,
                    "A folder whose files and subfolders are named for tables")
        ->allow_extra_args(false)
        ->option_text("DIR");
    add_dating(command);
    add_settings(command);
    command.add_option("--memory", options_.memory, "Past this, such as 1GiB, rows wait in a temporary file")
        ->type_name("SIZE");
  }

  void add_reading(CLI::App& command) {
    command.add_option("--layout", options_.layouts, "A file of layouts, as `inspect` drafts them")
        ->allow_extra_args(false)
        ->option_text("FILE");
    one_of({"month/day/year", "day/month/year"},
           command.add_option("--dates", options_.dates,
                              "month/day/year or day/month/year, for files whose layout does not say"))
        ->type_name("ORDER");
  }

  void add_inspect() {
    CLI::App& command =
        add("inspect", "Say what is in a data file, and draft a layout for it", inspect_command,
            "  tariffc inspect meters.csv\n"
            "  tariffc inspect meters.csv my-pack > meters.toml\n"
            "  tariffc run my-pack --layout meters.toml --input hours=meters.csv --table days");
    command.add_option("FILE", options_.file, "A CSV file, a workbook or an archive")
        ->required()
        ->type_name("");
    CLI::Option* pack =
        command.add_option("PACK", options_.pack, "The pack that is to read it")->type_name("");
    command.add_option("--table", options_.table, "The table that it is for")
        ->needs(pack)
        ->type_name("TABLE");
    command.add_option("--out", options_.out, "With no pack: write one here, with a table for the file")
        ->excludes(pack)
        ->type_name("DIR");
    add_reading(command);
  }

  void add_inputs(CLI::App& command) {
    add_sizes(command);
    add_reading(command);
    command.add_option("--threads", options_.threads, "The default is every core")
        ->check(CLI::Range(1, 1024).description(""))
        ->type_name("N");
    one_of({"jit", "reference"},
           command.add_option("--engine", options_.engine, "jit, or the slow and plain reference"));
    add_strict(command);
  }

  void add_check() {
    CLI::App& command = add("check", "Compile packs, and report their mistakes", check_command,
                            "  tariffc check my-pack\n  tariffc check rules --format json");
    command.add_option("PACK", options_.paths, "Packs, or folders of them")->required()->type_name("");
    add_strict(command);
    add_format(command, {"text", "json"});
  }

  void add_run() {
    CLI::App& command =
        add("run", "Apply a pack's rules to data", run_or_template,
            "  tariffc run my-pack --input intervals=meters.csv --table days\n"
            "  tariffc run my-pack --input intervals=june.csv --input intervals=july.csv --out results\n"
            "  tariffc run my-pack --input intervals=meters.csv --table days --with proposal@2013-07-01\n"
            "  tariffc run my-pack --inputs july --table days --set 'rate=$30/MWh'\n"
            "  tariffc run my-pack --inputs july --out initial --keep-inputs --html july.html\n"
            "  tariffc run my-pack --template days --out july");
    add_pack(command);
    add_table(command, "Print this table");
    CLI::Option* out =
        command.add_option("--out", options_.out, "Write every table, findings.csv and run.json here")
            ->type_name("DIR");
    command.add_option("--out-file", options_.out_file, "Write the one table here, whole or not at all")
        ->excludes(out)
        ->option_text("FILE");
    command.add_flag("--keep-inputs", options_.keeps_inputs, "Store copies of the inputs there too")
        ->needs(out);
    command.add_option("--html", options_.html, "Write the statement, as one self-contained page")
        ->type_name("FILE");
    add_inputs(command);
    command.add_flag("--keep-going", options_.keep_going,
                     "Leave cells that cannot be computed empty, and list them all");
    add_format(command, {"csv", "json", "xlsx"});
    command.add_flag("--stats", options_.stats, "Say how many rows took each kind of arithmetic");
    command.add_flag("--llvm", options_.llvm, "Show the LLVM IR of each kernel, among the messages");
    template_ =
        command
            .add_option(
                "--template", options_.template_table,
                "Only print an input table's headings; with --out, write them for all that a table needs")
            ->expected(0, 1)
            ->type_name("TABLE");
  }

  void add_verify() {
    CLI::App& command = add("verify", "Run the examples of packs, on both evaluators", verify_command,
                            "  tariffc verify my-pack\n  tariffc verify rules stdlib --junit results.xml");
    command.add_option("PATH", options_.paths, "Packs, or folders of them")->required()->type_name("");
    command.add_option("--junit", options_.junit, "Also write the results as JUnit XML")->type_name("FILE");
    command.add_flag("--coverage", options_.coverage,
                     "List the versions and branches that no example reaches");
    command.add_flag("--mutate", options_.mutate,
                     "List the constants and comparisons that no example pins down");
    command.add_flag("--gaps", options_.gaps, "List the losses of data that change a figure with no message");
    add_settings(command);
    add_strict(command);
    add_format(command, {"text", "json"});
  }

  void add_report(CLI::App& command) {
    add_format(command, {"text", "json"});
    command.add_option("--html", options_.html, "Also write the report as one self-contained page")
        ->type_name("FILE");
  }

  void add_explain() {
    CLI::App& command = add("explain", "Show how one cell comes about", explain_command,
                            "  tariffc explain my-pack --input intervals=meters.csv --rule days.uplift --row "
                            "resource=A --row date=2013-07-01");
    add_pack(command);
    command.add_option("--rule", options_.rule, "The cell's table and column")
        ->required()
        ->type_name("TABLE.RULE");
    command.add_option("--row", options_.row, "A key or the time of the cell's row; repeat for each")
        ->allow_extra_args(false)
        ->option_text("NAME=VALUE");
    command
        .add_option("--depth", options_.depth, "How many levels of long aggregates and recurrences to open")
        ->check(CLI::Range(0, 200).description(""))
        ->type_name("N");
    add_inputs(command);
    add_report(command);
  }

  void add_diff() {
    CLI::App& command =
        add("diff", "Say what changed between two sets of rules, and what it does", diff_command,
            "  tariffc diff old-pack new-pack\n"
            "  tariffc diff HEAD~1 HEAD my-pack\n"
            "  tariffc diff initial-run final-run\n"
            "  tariffc diff my-pack --set 'rate=$30/MWh' --inputs july\n"
            "  tariffc diff my-pack --from original --to proposal --input intervals=meters.csv --html "
            "impact.html");
    command
        .add_option("PACK", options_.paths,
                    "Two packs or stored runs; git revisions and then a pack; or one, with --from and --to, "
                    "with --set, or "
                    "against its base")
        ->required()
        ->expected(1, 3)
        ->option_text(" ");
    CLI::Option* from =
        command.add_option("--from", options_.from, "A revision of the tariff, a date, or a git revision")
            ->type_name("REV");
    from->needs(command.add_option("--to", options_.to, "Likewise")->type_name("REV")->needs(from));
    command.add_option("--table", options_.table, "Measure the impact on this table only")
        ->type_name("TABLE");
    command
        .add_option("--witnesses", options_.witnesses, "Save each witness here, as inputs and as an example")
        ->type_name("DIR");
    add_inputs(command);
    add_report(command);
  }

  void add_reconcile() {
    CLI::App& command = add("reconcile", "Set our figures beside someone else's", reconcile_command,
                            "  tariffc reconcile my-pack --input intervals=meters.csv --against "
                            "days=statement.csv --tolerance 0.01");
    add_pack(command);
    command.add_option("--against", options_.against, "Their figures for a table; repeat for more files")
        ->required()
        ->allow_extra_args(false)
        ->option_text("TABLE=FILE");
    command
        .add_option("--tolerance", options_.tolerance,
                    "The largest difference to accept, in each column's unit")
        ->type_name("X");
    command.add_option("--evidence", options_.evidence, "Write a page with the evidence for a dispute")
        ->type_name("FILE");
    command
        .add_option("--row", options_.row,
                    "A key or the time of the rows to dispute; the default is the five largest")
        ->allow_extra_args(false)
        ->option_text("NAME=VALUE");
    add_inputs(command);
    add_report(command);
  }

  void add_replay() {
    CLI::App& command = add("replay", "Make a recorded run again, and say what differs", replay_command,
                            "  tariffc replay results/run.json");
    command.add_option("RECORD", options_.pack, "The run.json that `run --out` wrote, or its folder")
        ->required()
        ->type_name("");
    command.add_flag("--kept-rules", options_.uses_kept_rules,
                     "Use the rules in the record, even if the pack has been edited");
    add_strict(command);
    add_format(command, {"text", "json"});
  }

  void add_plan() {
    CLI::App& command =
        add("plan", "Print the steps of a run, or its LLVM IR", plan_command,
            "  tariffc plan my-pack --table days\n  tariffc plan my-pack --table days --llvm");
    add_pack(command);
    add_table(command, "Plan for this table only");
    add_sizes(command);
    command.add_flag("--llvm", options_.llvm, "Print the kernels' IR, for inputs of a usual size");
  }

  void add_doc() {
    CLI::App& command = add("doc", "Write a pack's rule book, as one self-contained page", doc_command,
                            "  tariffc doc my-pack --html book.html");
    add_pack(command);
    command.add_option("--html", options_.html, "Write it here, not to standard output")->type_name("FILE");
    add_settings(command);
  }

  void add_list() {
    CLI::App& command =
        add("list", "List the packs that ship, or a pack's tables, rules and revisions", list_command,
            "  tariffc list my-pack\n  tariffc list my-pack --table days\n  tariffc list --format json");
    CLI::Option* pack =
        command.add_option("PACK", options_.pack, "A pack's folder, or the name of one that ships")
            ->type_name("");
    add_table(command, "Say which input tables and columns this one needs");
    command.get_option("--table")->needs(pack);
    add_dating(command);
    add_format(command, {"text", "json"});
  }

  void add_init() {
    add("init", "Start a pack, with an example, a sample file and a CI workflow", init_command,
        "  tariffc init my-pack")
        .add_option("DIR", options_.pack, "Its folder. No file there is replaced")
        ->required()
        ->type_name("");
  }

  void add_fmt() {
    CLI::App& command =
        add("fmt", "Lay rule files out in the canonical way", fmt_command,
            "  tariffc fmt my-pack\n  tariffc fmt --check rules\n  tariffc fmt - < draft.tariff");
    command.add_option("PATH", options_.paths, "Rule files, folders of them, or - for standard input")
        ->required()
        ->type_name("");
    command.add_flag("--check", options_.check, "Change nothing, and list the files that would change");
  }

  void add_lsp() {
    add("lsp", "Serve an editor, by the Language Server Protocol", lsp_command, "  tariffc lsp --stdio")
        .add_flag("--stdio")
        ->description("Talk over standard input and output, which is also the default");
  }

  void add_completion() {
    const auto complete = [this](const Options& options, const Console& console, Jit& /*jit*/) {
      console.out(options.line.empty() ? completion_script(options.shell)
                                       : complete_line(usage(), options.line));
      return Status::well;
    };
    CLI::App& command = add("completion", "Print a shell's script for completing these commands", complete,
                            "  tariffc completion bash > ~/.local/share/bash-completion/completions/tariffc\n"
                            "  tariffc completion fish > ~/.config/fish/completions/tariffc.fish");
    one_of({"bash", "zsh", "fish"}, command.add_option("SHELL", options_.shell, "bash, zsh or fish"))
        ->required()
        ->type_name("");
    command.add_option("--line", options_.line, "What the script asks")->group("");
  }

  CLI::App app_{"tariffc: exact, dated rules for electricity tariffs", "tariffc"};
  Options options_;
  const CLI::Option* template_ = nullptr;
  std::map<const CLI::App*, Command> commands_;
  std::map<const CLI::Option*, std::vector<std::string>> choices_;
};

}  // namespace

Status run_command_line(std::vector<std::string> arguments, Console console, Jit& jit) {
  try {
    return CommandLine().carry_out(std::move(arguments), console, jit);
  } catch (const Refusal& refusal) {
    console.report(refusal.diagnostics);
  } catch (const std::filesystem::filesystem_error& problem) {
    console.report({error(Code::bad_file, problem.code().message()).in({problem.path1()})});
  } catch (const std::bad_alloc&) {
    console.report({error(Code::limit, "there is not enough memory")});
  } catch (const std::exception& problem) {
    console.report(
        {error(Code::internal, problem.what()).note("this is a fault in tariffc; please report it")});
  }
  return Status::wrong;
}

}  // namespace tariffc::cli
