#include "tools/cli/resettlement.h"

#include <fmt/format.h>

#include <ctime>

#include "compiler/compile.h"
#include "runtime/messages/wording.h"
#include "tools/audit/amounts.h"
#include "tools/audit/ledger.h"
#include "tools/audit/statement.h"
#include "tools/cli/account.h"
#include "tools/cli/adjustments.h"
#include "tools/cli/digests.h"
#include "tools/cli/reports.h"
#include "tools/cli/settlement.h"
#include "tools/cli/stored_run.h"

namespace tariffc::cli {
namespace {

using audit::Ledger;

/// The books of each ledger.
constexpr size_t initial = 0;
constexpr size_t between = 1;
constexpr size_t final = 2;

std::multiset<std::string> digests_in(const StoredRun& run, const char* list, const char* name) {
  std::multiset<std::string> digests;
  for (const Json& entry : run.record.at(list))
    digests.insert(
        fmt::format("{}:{}:{}", text_at(entry, name), entry.value("part", ""),
                    entry.at("sha256").is_null() ? run.folder.string() : text_at(entry, "sha256")));
  return digests;
}

class Resettlement {
 public:
  Resettlement(const Options& options, const Console& console, Jit& jit)
      : options_(options),
        console_(console),
        jit_(jit),
        runs_{StoredRun(options.paths[0]), StoredRun(options.paths[1])} {}

  Status compare() {
    for (size_t side = 0; side < 2; ++side) {
      const Pack& pack = sides_.packs.emplace_back(compile(files_in(runs_[side].snapshot())));
      if (has_errors(pack.diagnostics))
        return console_.report(pack.diagnostics, pack.program.sources), Status::wrong;
      sides_.editions[side] = {&pack.program, dating_of(pack.program, runs_[side].options()), true};
      sides_.labels[side] = options_.paths[side];
      pass_on_warnings(side);
    }
    const audit::Changes changes =
        audit::find_changes(sides_.editions, program(1).zone.date_at(std::time(nullptr)));
    open_ledgers();
    fill_book(0, initial);
    fill_book(1, final);
    const Split split = fill_middle_book(changes.can_alter_results());
    const bool is_same = digests_in(runs_[0], "outputs", "path") == digests_in(runs_[1], "outputs", "path");

    report::Document document{fmt::format("`{}`: the adjustment from `{}` to `{}`", program(1).name,
                                          sides_.labels[0], sides_.labels[1])};
    Json json{{"old", sides_.labels[0]}, {"new", sides_.labels[1]}, {"outputs_differ", !is_same}};
    json["adjustments"] = add_adjustments(document, ledgers_, split, is_same);
    json["not_compared"] = left_out_;
    if (!left_out_.empty())
      document.blocks.emplace_back(report::Paragraph{"Only one run has " + list_names(left_out_) + "."});
    json["inputs"] = add_inputs(document);
    const Account account(sides_, changes);
    document.blocks.insert(document.blocks.end(), {report::Heading{"The rules"}, account.conclusion()});
    account.add_summary(document);
    account.add_details(document);
    account.add_to(json);
    std::vector<Provenance> sources;
    for (size_t side = 0; side < 2; ++side)
      sources.push_back({side == 0 ? "old" : "new",
                         &program(side),
                         {},
                         audit::options_of(program(side), sides_.editions[side].dating)});
    deliver(document, json, options_, console_, sources);
    return is_same ? Status::well : Status::findings;
  }

 private:
  const Program& program(size_t side) const { return *sides_.editions[side].program; }

  void pass_on_warnings(size_t side) const {
    const Json& record = runs_[side].record;
    Diagnostic it = warning(Code::finding, fmt::format("`{}` was stored with messages", sides_.labels[side]));
    for (const Json& each : record.value("warnings", Json::array())) {
      if (each.is_object()) it.notes.push_back("warning: " + each.value("message", ""));
    }
    for (const char* kind : {"findings", "errors"}) {
      if (record.value(kind, Json(0)) != 0)
        it.notes.push_back(fmt::format("{}: {}", kind, dump(record[kind])));
    }
    if (!it.notes.empty()) console_.report({it});
  }

  /// The stored file of a table, if the run wrote one.
  const Json* output_of(size_t side, const std::string& table) const {
    for (const Json& output : runs_[side].record.at("outputs")) {
      if (std::filesystem::path(text_at(output, "path")).stem() == table) return &output;
    }
    return nullptr;
  }

  /// The amounts that a run wrote, by table.
  std::map<std::string, std::vector<ColumnId>> amounts_of(size_t side) const {
    const Options& then = runs_[side].options();
    Request request{sides_.editions[side].dating};
    for (const Json& input : runs_[side].record.at("inputs"))
      request.inputs.push_back({program(side).find_table(text_at(input, "table"))});
    std::map<std::string, std::vector<ColumnId>> amounts;
    for (const Output& output : then.table.empty()
                                    ? every_table(program(side), request).outputs
                                    : std::vector{output_named(program(side), then.table, then.columns)}) {
      const std::string& name = program(side).tables[output.table].name;
      std::ranges::copy_if(output.columns, std::back_inserter(amounts[name]), [&](ColumnId id) {
        return audit::is_amount(program(side).columns[id]) && program(side).columns[id].role == Role::rule;
      });
    }
    if (!options_.table.empty())
      std::erase_if(amounts, [&](const auto& it) { return it.first != options_.table; });
    return amounts;
  }

  void open_ledgers() {
    std::array amounts{amounts_of(0), amounts_of(1)};
    bool has_money = false;
    for (const auto& [name, columns] : amounts[1])
      has_money =
          has_money || std::ranges::any_of(columns, [&](ColumnId id) { return program(1).is_money(id); });
    for (const std::string& name : program(1).table_names()) {
      if (!amounts[0].contains(name) || !amounts[1].contains(name)) continue;
      const TableId table = program(1).find_table(name);
      const Table& before = program(0).tables[program(0).find_table(name)];
      if (program(0).names_of(before.keys) != program(1).names_of(program(1).tables[table].keys)) continue;
      std::vector<ColumnId> columns = std::exchange(amounts[1][name], {});
      if (has_money && options_.table.empty())
        std::erase_if(columns, [&](ColumnId id) { return !program(1).is_money(id); });
      // A rule that is new counts as nothing before, but one that was only not written is unknown.
      std::erase_if(columns, [&](ColumnId id) {
        const ColumnId old = program(0).find_column(program(0).find_table(name), program(1).columns[id].name);
        if (old == none || std::erase(amounts[0][name], old) > 0) return false;
        left_out_.push_back(program(1).full_name(id));
        return true;
      });
      const Table& it = program(1).tables[table];
      const bool is_fine = it.timing != Timing::regular || !it.grain.is_whole_days();
      if (!columns.empty())
        ledgers_.emplace_back(
            program(1), table, columns, 3,
            is_fine && options_.table.empty() ? std::optional(Grain{seconds_per_day}) : std::nullopt);
    }
    for (size_t side = 0; side < 2; ++side) {
      for (const auto& [name, columns] : amounts[side]) {
        for (const ColumnId id : columns) {
          if (!has_money || program(side).is_money(id)) left_out_.push_back(program(side).full_name(id));
        }
      }
    }
    if (!options_.table.empty() && ledgers_.empty())
      refuse_call(fmt::format("the two runs have no amounts of table `{}` in common", options_.table));
  }

  /// One side's columns for a ledger's, or `none`.
  std::vector<ColumnId> columns_for(const Ledger& ledger, size_t side) const {
    std::vector<ColumnId> ids;
    for (const ColumnId id : ledger.columns)
      ids.push_back(program(side).find_column(program(side).find_table(ledger.table().name),
                                              program(1).columns[id].name));
    return ids;
  }

  /// `wanted` has a table and columns for each ledger.
  void run_into(size_t book, const Program& rules, Request request, const std::vector<Output>& wanted) {
    for (Output output : wanted) {
      std::erase(output.columns, none);
      request.outputs.push_back(std::move(output));
    }
    request.warns = false;
    request.receive = [&](const Context& context, size_t output, Slice slice) -> InOrder {
      ledgers_[output].take(book, context, wanted[output].columns, slice);
      return [] {};
    };
    const Outcome outcome = run_with_options(rules, request, options_, console_, jit_);
    if (!outcome.errors.empty() && !request.keep_going) throw Refusal(outcome.errors);
  }

  void settle(size_t book, size_t rules, size_t data) {
    Request request{sides_.editions[rules].dating};
    request.keep_going = runs_[data].options().keep_going;
    runs_[data].add_inputs(program(rules), request.inputs, true);
    std::vector<Output> wanted;
    for (const Ledger& ledger : ledgers_)
      wanted.push_back({program(rules).find_table(ledger.table().name), columns_for(ledger, rules)});
    run_into(book, program(rules), std::move(request), wanted);
  }

  /// What a run billed is what it wrote. It is settled again only if those files will not do.
  void fill_book(size_t side, size_t book) {
    Program rules = program(side);
    Request request{sides_.editions[side].dating};
    request.dating.as_of = request.dating.as_of.value_or(last_date);
    std::vector<Output> wanted;
    try {
      for (const Ledger& ledger : ledgers_) {
        const Json* output = output_of(side, ledger.table().name);
        const std::filesystem::path path =
            runs_[side].folder / (output == nullptr ? "" : text_at(*output, "path"));
        const std::vector<ColumnId> ours = columns_for(ledger, side);
        if (output == nullptr || path.extension() == ".json" ||
            digest_of_file(path) != text_at(*output, "sha256") || !runs_[side].options().columns.empty())
          return settle(book, side, side);
        std::vector<Input> files = expand(none, path, ledger.table().name);
        for (Input& file : files) file.is_plain_csv = !file.is_sheet;
        const audit::Statement statement =
            audit::add_statement(rules, program(side).find_table(ledger.table().name), files, false);
        request.inputs.insert(request.inputs.end(), files.begin(), files.end());
        Output& twin = wanted.emplace_back(Output{statement.table});
        for (const ColumnId id : ours) {
          const auto at = std::ranges::find(statement.ours, id);
          twin.columns.push_back(at == statement.ours.end() ? none
                                                            : statement.theirs[at - statement.ours.begin()]);
        }
      }
      if (!wanted.empty()) run_into(book, rules, std::move(request), wanted);
    } catch (Refusal& refusal) {
      throw without_rules(std::move(refusal), fmt::format("this was in `{}`", sides_.labels[side]));
    }
  }

  /// The messages of a command point into no rule file.
  static Refusal without_rules(Refusal refusal, const std::string& note) {
    for (Diagnostic& each : refusal.diagnostics) each.labels.clear();
    refusal.diagnostics.back().notes.push_back(note);
    return refusal;
  }

  Split fill_middle_book(bool rules_differ) {
    const bool data_differs =
        digests_in(runs_[0], "inputs", "table") != digests_in(runs_[1], "inputs", "table");
    if (!rules_differ || !data_differs) {
      for (Ledger& ledger : ledgers_) {
        for (auto& [entry, sums] : ledger.entries) sums[between] = sums[data_differs ? final : initial];
      }
      return data_differs ? Split::data_only : Split::rules_only;
    }
    std::string reason;
    for (const size_t rules : {0, 1}) {
      try {
        if (!ledgers_.empty()) settle(between, rules, 1 - rules);
        return rules == 0 ? Split::data_first : Split::rules_first;
      } catch (const Refusal& refusal) {
        const Diagnostic& first = refusal.diagnostics[0];
        if (rules == 0)
          reason = first.data.file.empty() ? first.message : describe(first.data) + ": " + first.message;
        for (Ledger& ledger : ledgers_) {
          for (auto& [entry, sums] : ledger.entries) std::ranges::fill(sums[between], 0);
        }
      }
    }
    console_.report(
        {warning(
             Code::missing_input,
             "the adjustment cannot be split, since neither run's rules can be applied to the other's inputs")
             .note(reason)
             .note("`run --keep-inputs` stores a run with its inputs")});
    return Split::unknown;
  }

  Json add_inputs(report::Document& document) const {
    std::map<std::string, std::array<std::set<std::string>, 2>> digests;
    report::Grid files{"lllm", {"table", "run", "file", "SHA-256"}};
    for (size_t side = 0; side < 2; ++side) {
      for (const Json& input : runs_[side].record.at("inputs")) {
        digests[text_at(input, "table")][side].insert(
            input.at("sha256").is_null() ? std::to_string(side) : text_at(input, "sha256"));
        files.rows.push_back({text_at(input, "table"), side == 0 ? "old" : "new", text_at(input, "path"),
                              text_at(input, "sha256")});
      }
    }
    std::vector<std::string> changed;
    for (const auto& [table, both] : digests) {
      if (both[0] != both[1]) changed.push_back(table);
    }
    document.blocks.insert(
        document.blocks.end(),
        {report::Heading{"The data"},
         report::Paragraph{changed.empty() ? "No change."
                                           : "The inputs of " + list_names(changed) + " differ."},
         report::Folded{"The runs read " + counted(files.rows.size(), "file") + ".", {files}, true}});
    return {{"changed_tables", changed}};
  }

  const Options& options_;
  const Console& console_;
  Jit& jit_;
  std::array<StoredRun, 2> runs_;
  Sides sides_;
  std::deque<Ledger> ledgers_;
  std::vector<std::string> left_out_;
};

}  // namespace

Status compare_runs(const Options& options, const Console& console, Jit& jit) {
  if (!options.as_of.empty() || !options.known_at.empty() || !options.with.empty() ||
      !options.settings.empty() || !options.from.empty())
    refuse_call("each stored run has its own options",
                "leave out `--as-of`, `--known-at`, `--with`, `--set`, `--from` and `--to`");
  return Resettlement(options, console, jit).compare();
}

}  // namespace tariffc::cli
