#include "tools/cli/disputes.h"

#include <fmt/format.h>

#include "runtime/input/text/chunks.h"
#include "runtime/messages/wording.h"
#include "tools/cli/settlement.h"
#include "tools/cli/tallies.h"
#include "tools/report/figures.h"

namespace tariffc::cli {
namespace {

using audit::Comparison;
using report::Paragraph;

constexpr size_t usual_evidence = 5;
constexpr size_t most_evidence = 100;
constexpr size_t most_lines = 300;

/// The line numbers that are wanted, by file.
using Lines = std::map<std::string, std::set<uint64_t>>;

void note(Lines& lines, const DataPlace& place) {
  if (place.line > 0) lines[place.file].insert(place.line);
}

void collect(const audit::Step& step, Lines& lines, std::map<std::string, std::set<std::string>>& clauses) {
  for (const DataPlace& place : step.lines) note(lines, place);
  if (!step.citation.empty()) clauses[step.citation].insert(step.name);
  for (const audit::Step& each : step.steps) collect(each, lines, clauses);
}

/// The file's first line, which is usually its headings, and the `wanted` ones.
report::Grid quote(const Input& input, std::set<uint64_t> wanted) {
  report::Grid grid{"rm", {"line", input.shown()}};
  wanted.insert(1);
  ChunkReader reader(input);
  while (grid.rows.size() < std::min(wanted.size(), most_lines)) {
    const auto chunk = reader.next();
    if (!chunk) break;
    uint64_t number = chunk->first_line;
    for (std::string_view rest = chunk->text(); !rest.empty() && grid.rows.size() < most_lines; ++number) {
      const std::string_view line = rest.substr(0, rest.find('\n'));
      if (wanted.contains(number))
        grid.rows.push_back({std::to_string(number), std::string(line.substr(0, line.find('\r')))});
      rest.remove_prefix(std::min(rest.size(), line.size() + 1));
    }
  }
  if (wanted.size() > most_lines)
    grid.rows.push_back({"", fmt::format("and {} more", wanted.size() - most_lines)});
  return grid;
}

std::string amount_in_words(const Comparison& comparison, size_t column, const Rational& amount) {
  const Column& it = comparison.column(column);
  if (comparison.program().is_money(comparison.columns()[column]))
    return report::money(amount, it.type.unit, amount);
  return with_unit(comparison.show({Value::of(0), Value::of(amount)}, column)[2], it.type.unit.name);
}

}  // namespace

Disputes::Disputes(Program program, StatementFiles statements, const std::deque<Comparison>& comparisons,
                   const Rational& tolerance, const Options& options, const Console& console, Jit& jit)
    : program_(std::move(program)), options_(options) {
  for (const Comparison& comparison : comparisons) list(comparison);
  if (!options.evidence.empty()) choose_evidence();
  if (items_.empty()) return;
  try {
    inputs_ = inputs_of(program_, options);
    const bool can_trace = std::ranges::all_of(inputs_, &Input::can_be_read_twice);
    for (auto& [table, files] : statements) {
      statements_[table] = audit::add_workings(program_, table, files);
      inputs_.insert(inputs_.end(), files.begin(), files.end());
    }
    if (!shows_workings() && options.evidence.empty()) return;
    if (!can_trace) refuse_call("the inputs are read again for it, so they must be files, not pipes");
    Request request{dating_of(program_, options), inputs_};
    audit::trace(program_, statements_, tolerance, disputes_, request);
    Options plain = options;
    plain.engine = "reference";
    run_with_options(program_, request, plain, console, jit);
    is_traced_ = shows_workings();
  } catch (const Refusal& refusal) {
    if (!options.evidence.empty()) throw;
    const Diagnostic& first = refusal.diagnostics[0];
    console.report({remark(first.code, "the causes of the differences were not sought: " + first.message)
                        .in(first.data)});
  }
}

void Disputes::list(const Comparison& comparison) {
  std::vector<ColumnId> differing;
  for (size_t column = 0; column < comparison.width(); ++column) {
    if (comparison.total_of(column).differing > 0) differing.push_back(comparison.columns()[column]);
  }
  const std::vector<ColumnId> last = audit::bottom_lines(program_, differing);
  for (const Comparison::Difference& each : comparison.largest) {
    const ColumnId id = comparison.columns()[each.column];
    if (std::ranges::count(last, id) == 0) continue;
    items_.push_back({&comparison, &each});
    disputes_.push_back({{id, comparison.identify(each.row)}});
  }
}

void Disputes::choose_evidence() {
  std::vector<size_t> chosen;
  for (size_t item = 0; item < items_.size(); ++item) {
    const audit::Question& cell = disputes_[item].cell;
    // Whether each `--row` that this table has a key or a time for fits. A date fits each time of its day.
    std::map<std::string, bool> fits;
    for (const std::string& setting : options_.row) {
      const std::string name = setting.substr(0, setting.find('='));
      std::string wanted = setting.substr(std::min(name.size() + 1, setting.size()));
      const auto part = std::ranges::find(cell.row, name, &std::pair<std::string, std::string>::first);
      const bool is_time =
          part != cell.row.end() && items_[item].comparison->table().has_time() && &*part == &cell.row.back();
      if (is_time) std::ranges::replace(wanted, ' ', 'T');
      fits[name] |=
          part != cell.row.end() && (is_time ? part->second.starts_with(wanted) : part->second == wanted);
    }
    if (std::ranges::all_of(fits, &std::pair<const std::string, bool>::second)) chosen.push_back(item);
  }
  if (chosen.empty() && !options_.row.empty())
    refuse_call(fmt::format("no row that differs has {}", list_words(options_.row)),
                "the report names those that do");
  std::ranges::stable_sort(chosen, std::greater(),
                           [&](size_t item) { return items_[item].difference->rank; });
  if (chosen.size() > most_evidence && !options_.row.empty())
    refuse_call(fmt::format("{} figures that differ fit, and a page of evidence has {} at most",
                            chosen.size(), most_evidence),
                "add a `--row`");
  const auto is_money = [&](size_t item) { return program_.is_money(disputes_[item].cell.column); };
  if (options_.row.empty() && std::ranges::any_of(chosen, is_money))
    std::erase_if(chosen, std::not_fn(is_money));
  if (options_.row.empty()) chosen.resize(std::min(chosen.size(), usual_evidence));
  for (const size_t item : chosen) disputes_[item].wants_evidence = true;
}

bool Disputes::shows_workings() const {
  std::set<ColumnId> tried;
  for (const audit::Dispute& dispute : disputes_) {
    if (!tried.insert(dispute.cell.column).second) continue;
    const std::vector<bool> behind = audit::columns_behind(program_, dispute.cell.column);
    for (const auto& [table, statement] : statements_) {
      if (std::ranges::any_of(statement.ours, [&](ColumnId id) { return behind[id]; })) return true;
    }
  }
  return false;
}

std::string Disputes::cause_of(size_t item) const {
  const audit::Dispute& dispute = disputes_[item];
  if (const auto side = items_[item].difference->only_side)
    return side == 0 ? "that only we have" : "that only they have";
  if (!dispute.is_traced) return "not traced";
  if (!dispute.causes.empty())
    return (!dispute.unexplained        ? "from "
            : *dispute.unexplained == 0 ? "all from "
                                        : "partly from ") +
           list_words(dispute.causes);
  return fmt::format("from `{}` itself: what the statement shows behind it agrees",
                     program_.columns[dispute.cell.column].name);
}

Json Disputes::add_causes(const Comparison& comparison, std::vector<report::Block>& blocks) const {
  struct Group {
    size_t first;
    uint64_t rows = 0;
    Rational amount;
    Rational size;
    Rational unexplained;
  };
  std::map<std::pair<size_t, std::string>, Group> by_cause;
  for (size_t item = 0; item < items_.size() && is_traced_; ++item) {
    const auto& [owner, difference] = items_[item];
    if (owner != &comparison || comparison.column(difference->column).role == Role::input) continue;
    Group& group = by_cause.try_emplace({difference->column, cause_of(item)}, Group{item}).first->second;
    group = {group.first, group.rows + 1, group.amount + difference->change(),
             group.size + abs(difference->change()),
             group.unexplained + disputes_[item].unexplained.value_or(0)};
  }
  std::vector<Group> groups;
  groups.reserve(by_cause.size());
  for (const auto& [cause, group] : by_cause) groups.push_back(group);
  std::ranges::stable_sort(groups, std::greater(), &Group::size);
  if (!groups.empty()) blocks.emplace_back(report::Heading{"Where the two sides part", 2});
  Json list = Json::array();
  for (const auto& [first, rows, amount, size, unexplained] : groups) {
    const size_t column = items_[first].difference->column;
    const audit::Dispute& dispute = disputes_[first];
    const std::string words =
        comparison.is_summed(column) ? amount_in_words(comparison, column, amount) + " " : "";
    blocks.emplace_back(Paragraph{
        fmt::format("`{}`: {}in {}{} {}.", comparison.column(column).name, words, counted(rows, "row"),
                    items_[first].difference->only_side ? "" : ",", cause_of(first))});
    Json& json = list.emplace_back(Json{{"column", comparison.column(column).name},
                                        {"cause", cause_of(first)},
                                        {"from", Json::array()},
                                        {"rows", rows}});
    for (std::string cause : dispute.causes) json["from"].push_back((std::erase(cause, '`'), cause));
    if (comparison.is_summed(column))
      json["difference"] = comparison.show({Value::of(0), Value::of(amount)}, column)[2];
    if (comparison.is_summed(column) && dispute.unexplained.value_or(0) != 0) {
      json["unexplained"] = comparison.show({Value::of(0), Value::of(unexplained)}, column)[2];
      blocks.emplace_back(Paragraph{fmt::format("  With their figures for that, {} is still not explained.",
                                                amount_in_words(comparison, column, unexplained))});
    }
    if (dispute.partings.empty()) continue;
    const auto& [cause, row, values, lines] = dispute.partings[0];
    const auto side_of = [&](size_t side) {
      return lines[side].line == 0 ? values[side]
                                   : fmt::format("{} ({})", values[side], describe(lines[side]));
    };
    blocks.emplace_back(Paragraph{fmt::format("  For {}, we have {} and they have {}.",
                                              row.empty() ? cause : row, side_of(0), side_of(1))});
    json["example"] = {{"row", row}, {"ours", values[0]}, {"theirs", values[1]}};
  }
  return list;
}

void Disputes::add_evidence(size_t item, std::vector<report::Block>& blocks) const {
  const auto& [comparison, difference] = items_[item];
  const audit::Dispute& dispute = disputes_[item];
  Lines lines;
  note(lines, dispute.their_line);
  const auto cells = cells_of(*comparison, difference->values, difference->column, difference->only_side);
  blocks.emplace_back(report::Heading{
      fmt::format("`{}` for {}", program_.full_name(dispute.cell.column), comparison->name(difference->row)),
      1, "", report::Tone::plain, fmt::format("item-{}", item)});
  blocks.emplace_back(
      report::Grid{"rrr", {"ours", "theirs", "theirs less ours"}, {{cells[0], cells[1], cells[2]}}});
  if (!dispute.partings.empty()) {
    report::Grid grid{"llrr", {"figure", "row", "ours", "theirs"}};
    for (const audit::Parting& each : dispute.partings) {
      std::string cause = each.cause;
      std::erase(cause, '`');
      if (grid.rows.size() < most_lines)
        grid.rows.push_back(
            {cause, each.row, report::as_money(each.values[0]), report::as_money(each.values[1])});
      for (const DataPlace& place : each.lines) note(lines, place);
    }
    if (dispute.partings.size() > most_lines)
      grid.rows.push_back({fmt::format("and {} more", dispute.partings.size() - most_lines)});
    blocks.insert(blocks.end(), {report::Heading{"Where the two sides part", 2}, std::move(grid)});
  }
  std::map<std::string, std::set<std::string>> clauses;
  for (const audit::Step& step : dispute.derivations) {
    collect(step, lines, clauses);
    blocks.insert(blocks.end(), {report::Heading{&step == dispute.derivations.data()
                                                     ? "Our derivation"
                                                     : "Our derivation of the first row that differs",
                                                 2},
                                 audit::tree_of(step)});
  }
  report::Grid cited{"ll", {"clause", "rules"}};
  for (const auto& [citation, rules] : clauses)
    cited.rows.push_back({citation, list_words({rules.begin(), rules.end()})});
  if (!clauses.empty()) blocks.insert(blocks.end(), {report::Heading{"The clauses", 2}, std::move(cited)});
  blocks.emplace_back(report::Heading{"The lines of the files", 2});
  for (const Input& input : inputs_) {
    if (auto wanted = lines.extract(input.shown()))
      blocks.emplace_back(quote(input, std::move(wanted.mapped())));
  }
}

report::Document Disputes::evidence() const {
  report::Grid summary{"llrrrl", {"row", "figure", "ours", "theirs", "difference", "cause"}};
  std::vector<report::Block> details;
  for (size_t item = 0; item < items_.size(); ++item) {
    if (!disputes_[item].wants_evidence) continue;
    const auto& [comparison, difference] = items_[item];
    const auto cells = cells_of(*comparison, difference->values, difference->column, difference->only_side);
    std::string cause = difference->only_side ? "a row " + cause_of(item)
                        : is_traced_          ? cause_of(item)
                                              : "the statement shows no workings";
    std::erase(cause, '`');
    summary.rows.push_back(
        {{comparison->name(difference->row), "", report::Tone::plain, fmt::format("item-{}", item)},
         program_.full_name(disputes_[item].cell.column),
         cells[0],
         cells[1],
         cells[2],
         cause});
    add_evidence(item, details);
  }
  report::Document document{
      fmt::format("`{}`: evidence for a dispute", program_.name),
      {Paragraph{summary.rows.empty()
                     ? "No figure differs from the statement."
                     : fmt::format("{} of the statement {} disputed.", counted(summary.rows.size(), "figure"),
                                   summary.rows.size() == 1 ? "is" : "are")}}};
  if (!summary.rows.empty()) document.blocks.emplace_back(std::move(summary));
  std::ranges::move(details, std::back_inserter(document.blocks));
  return document;
}

}  // namespace tariffc::cli
