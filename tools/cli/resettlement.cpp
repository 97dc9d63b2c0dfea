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
    const bool is_same = !has_other_amounts_ &&
                         digests_in(runs_[0], "outputs", "path") == digests_in(runs_[1], "outputs", "path");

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
    sources.reserve(2);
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

  /// The other run's column of the same name, keys and kind of unit, or `none`.
  ColumnId counterpart(const Program& own, ColumnId id, size_t side) const {
    const Program& other = program(side);
    const Table& table = own.tables[own.columns[id].table];
    const TableId found = other.find_table(table.name);
    if (found == none || other.names_of(other.tables[found].keys) != own.names_of(table.keys)) return none;
    const ColumnId column = other.find_column(found, own.columns[id].name);
    return column != none && other.columns[column].type.unit.dimension == own.columns[id].type.unit.dimension
               ? column
               : none;
  }

  /// A rule that one side lacks counts as nothing there, but one that was only not written is unknown.
  void open_ledgers() {
    std::array amounts{amounts_of(0), amounts_of(1)};
    std::array<std::vector<ColumnId>, 2> written;
    bool has_money = false;
    for (size_t side = 0; side < 2; ++side) {
      for (const auto& [name, columns] : amounts[side])
        std::ranges::copy(columns, std::back_inserter(written[side]));
      has_money = has_money ||
                  std::ranges::any_of(written[side], [&](ColumnId id) { return program(side).is_money(id); });
    }
    const std::vector<ColumnId> old_totals = audit::bottom_lines(program(0), written[0]);
    for (const size_t side : {1, 0}) {
      const Program& own = program(side);
      for (const std::string& name : own.table_names()) {
        std::vector<ColumnId> columns;
        for (const ColumnId id : amounts[side][name]) {
          if (has_money && options_.table.empty() && !own.is_money(id)) continue;
          const ColumnId other = counterpart(own, id, 1 - side);
          const bool is_in_both = std::ranges::count(written[1 - side], other) > 0;
          has_other_amounts_ = has_other_amounts_ || other == none;
          if (side == 1 ? is_in_both || other == none
                        : other == none && std::ranges::count(old_totals, id) > 0) {
            columns.push_back(id);
          } else if (!is_in_both) {
            left_out_.push_back(own.full_name(id));
          }
        }
        const Table& it = own.tables[own.find_table(name)];
        const bool is_fine = it.timing != Timing::regular || !it.grain.is_whole_days();
        if (!columns.empty())
          ledgers_.emplace_back(
              own, own.find_table(name), columns, 3,
              is_fine && options_.table.empty() ? std::optional(Grain{seconds_per_day}) : std::nullopt);
      }
    }
    if (!options_.table.empty() && ledgers_.empty())
      refuse_call(fmt::format("the two runs have no amounts of table `{}` in common", options_.table));
  }

  /// What fills a ledger's book: a column for each of its own, or `none`.
  struct Filling {
    Ledger* ledger;
    Output output;
  };

  std::vector<Filling> fillings_of(size_t side) {
    std::vector<Filling> all;
    for (Ledger& ledger : ledgers_) {
      std::vector<ColumnId> ids;
      ids.reserve(ledger.columns.size());
      for (const ColumnId id : ledger.columns) ids.push_back(counterpart(ledger.program, id, side));
      if (std::ranges::count(ids, none) < std::ssize(ids))
        all.push_back({&ledger, {program(side).find_table(ledger.table().name), ids}});
    }
    return all;
  }

  void run_into(size_t book, const Program& rules, Request request, const std::vector<Filling>& wanted) {
    if (wanted.empty()) return;
    for (const Filling& each : wanted) std::erase(request.outputs.emplace_back(each.output).columns, none);
    request.warns = false;
    request.receive = [&](const Context& context, size_t output, Slice slice) -> InOrder {
      wanted[output].ledger->take(book, context, wanted[output].output.columns, slice);
      return [] {};
    };
    const Outcome outcome = run_with_options(rules, request, options_, console_, jit_);
    if (!outcome.errors.empty() && !request.keep_going) throw Refusal(outcome.errors);
  }

  void settle(size_t book, size_t rules, size_t data) {
    Request request{sides_.editions[rules].dating};
    request.keep_going = runs_[data].options().keep_going;
    runs_[data].add_inputs(program(rules), request.inputs, true);
    run_into(book, program(rules), std::move(request), fillings_of(rules));
  }

  /// What a run billed is what it wrote. It is settled again only if those files will not do.
  void fill_book(size_t side, size_t book) {
    Program rules = program(side);
    Request request{sides_.editions[side].dating};
    request.dating.as_of = request.dating.as_of.value_or(last_date);
    std::vector<Filling> wanted = fillings_of(side);
    try {
      for (auto& [ledger, twin] : wanted) {
        const Json* output = output_of(side, ledger->table().name);
        const std::filesystem::path path =
            runs_[side].folder / (output == nullptr ? "" : text_at(*output, "path"));
        const bool is_edited = output != nullptr && digest_of_file(path) != text_at(*output, "sha256");
        if (is_edited)
          console_.report({warning(Code::earlier_output, "this stored output has been edited, or is gone")
                               .in({path})
                               .note("the run is made again, and its own figures are compared")});
        if (output == nullptr || path.extension() == ".json" || is_edited ||
            !runs_[side].options().columns.empty())
          return settle(book, side, side);
        std::vector<Input> files = expand(none, path, ledger->table().name);
        for (Input& file : files) file.is_plain_csv = !file.is_sheet;
        const audit::Statement statement = audit::add_statement(rules, twin.table, files, false);
        request.inputs.insert(request.inputs.end(), files.begin(), files.end());
        twin.table = statement.table;
        for (ColumnId& id : twin.columns) {
          const auto at = std::ranges::find(statement.ours, id);
          id = at == statement.ours.end() ? none : statement.theirs[at - statement.ours.begin()];
        }
      }
      run_into(book, rules, std::move(request), wanted);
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

  bool has_other_amounts_ = false;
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
