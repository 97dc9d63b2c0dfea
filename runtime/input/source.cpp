#include "runtime/input/source.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/input/cells/figures.h"
#include "runtime/input/layouts/sections.h"
#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

constexpr int most_title_rows = 50;
constexpr size_t largest_report_chunks = 512;

}  // namespace

Source::Source(const Program& program, const Needs& needs, const Input& input, size_t number)
    : program_(program), input_(input), chunks_(input) {
  for (const Layout& layout : program.layouts) {
    if (layout.table == input.table && !input.is_example) layouts_.push_back(&layout);
  }
  if (auto first = chunks_.next()) ahead_.push_back(std::move(*first));
  Diagnostics notices;
  const Choice choice = ahead_.empty() ? Choice{}
                        : is_report()  ? choose_report_section(notices)
                                       : choose_headings();
  if (input.may_be_unrelated && choice.fit.columns == 0) return;
  if (choice.layout == nullptr)
    refuse_file(input.shown(), "the file is empty: it needs at least a line of headings");
  binding = std::make_shared<Binding>(bind_fields(program, needs, input, *choice.layout, choice.candidate));
  if (choice.fit.columns == 0 && !input.is_example) {
    throw Refusal(error(Code::missing_column,
                        fmt::format("the file has no column of table `{}`", program.tables[input.table].name))
                      .in({input.shown(), binding->headings.line}));
  }
  binding->input = number;
  binding->notices = std::move(notices);
  if (choice.bytes_used > 0) {
    ahead_.front().remove_prefix(choice.bytes_used);
    ahead_.front().first_line = choice.next_line;
  }
  DecimalMark& mark = binding->layout.decimal_mark;
  if (input.is_sheet) mark = DecimalMark::point;
  if (mark == DecimalMark::unknown && !input.is_example) mark = find_decimal_mark();
}

std::optional<Chunk> Source::next() {
  if (ahead_.empty()) return chunks_.next();
  Chunk chunk = std::move(ahead_.front());
  ahead_.pop_front();
  return chunk;
}

bool Source::is_report() const {
  if (std::ranges::none_of(layouts_, &Layout::has_record_types)) return false;
  Chunk copy = ahead_.front();
  Records record(copy, chunks_.delimiter());
  return record.next() && (record[0] == "C" || record[0] == "H");
}

Source::Choice Source::choose_report_section(Diagnostics& notices) {
  while (auto chunk = chunks_.next()) {
    if (ahead_.size() == largest_report_chunks)
      throw Refusal(
          error(Code::limit, "a report with record types can be 256 MiB long").in({input_.shown()}));
    ahead_.push_back(std::move(*chunk));
  }
  const Report report = survey_report(ahead_, chunks_.delimiter(), input_);
  notices = report.notices;
  Choice best;
  std::optional<Refusal> refusal;
  for (const Layout* layout : layouts_) {
    if (!layout->has_record_types) continue;
    try {
      const Candidate& candidate = choose_section(program_, input_, *layout, report).candidate;
      const Fit fit = fit_of(program_, input_, *layout, candidate);
      if (best.layout == nullptr || fit > best.fit) best = {fit, layout, candidate};
    } catch (Refusal& each) {
      refusal = std::move(each);
    }
  }
  if (refusal && !best.fit.is_good()) throw std::move(*refusal);
  return best;
}

Source::Choice Source::choose_headings() const {
  Choice best;
  Chunk copy = ahead_.front();
  Candidate candidate;
  std::optional<Headings> first;
  size_t first_width = 0;
  Records record(copy, chunks_.delimiter());
  // With nothing to know its headings by, a file has no title.
  const bool may_have_title = !input_.is_example && !(program_.identity_of(input_.table).empty() &&
                                                      program_.columns_of(input_.table, Role::input).empty());
  for (int row = 0; row <= (may_have_title ? most_title_rows : 0) && !best.fit.is_good() && record.next();
       ++row) {
    if (!record.problem.empty() &&
        (!may_have_title || record.bytes_used() == copy.size() || record.filled > most_columns) &&
        best.fit.columns == 0)
      throw Refusal(
          error(record.filled > most_columns ? Code::limit : Code::bad_row, std::string(record.problem))
              .in({input_.shown(), record.line}));
    if (!record.problem.empty()) continue;
    candidate.headings = {record.texts(), record.line, chunks_.delimiter(), input_.is_sheet};
    if (!first) std::tie(first, first_width) = std::pair(candidate.headings, record.cells.size());
    const auto consider = [&](const Layout& layout) {
      const Fit fit = fit_of(program_, input_, layout, candidate);
      // A layout wins a tie with the columns' own names, since it may have been written for its settings
      // alone.
      const bool wins_tie = fit == best.fit && fit.tells_rows_apart && best.layout == &plain_ &&
                            best.next_line == record.next_line();
      if (best.layout == nullptr || fit > best.fit || wins_tie)
        best = {fit, &layout, candidate, record.bytes_used(), record.next_line()};
    };
    consider(plain_);
    for (const Layout* layout : layouts_) {
      if (!layout->has_record_types && layout->absent_headings.empty()) consider(*layout);
    }
    std::ranges::move(candidate.headings.names, std::back_inserter(candidate.titles));
  }
  for (const Layout* layout : layouts_) {
    const size_t width = layout->absent_headings.size();
    if (best.fit.columns > 0 || !first || width < first->names.size() ||
        (width > first_width && !input_.is_sheet))
      continue;
    first->names = layout->absent_headings;
    return {fit_of(program_, input_, *layout, {*first}), layout, {*first}};
  }
  return best;
}

// By the figures near the top. One file has one mark, so it is never guessed cell by cell.
DecimalMark Source::find_decimal_mark() const {
  constexpr size_t sampled_rows = 2000;
  const bool has_commas = chunks_.delimiter() == ',';
  const std::string_view text = ahead_.front().text();
  if (has_commas && text.find('"') == std::string_view::npos) return DecimalMark::point;
  std::vector<size_t> positions;
  for (const auto& [id, field] : binding->fields) {
    if (id == aid::value || (id >= 0 && program_.columns[id].type.kind == Kind::number))
      std::ranges::remove_copy(field.positions, std::back_inserter(positions), Field::absent);
  }
  const Grid grid = split(ahead_.front(), binding->headings, 0, binding->file);
  for (size_t row = 0; row < std::min(grid.rows(), sampled_rows); ++row) {
    for (const size_t position : positions) {
      const std::string_view cell = trim(grid.at(row, position));
      const DecimalMark mark =
          cell.find_first_of(".,") == std::string_view::npos ? DecimalMark::unknown : mark_shown_by(cell);
      if (mark != DecimalMark::unknown) return mark;
    }
  }
  return has_commas ? DecimalMark::point : DecimalMark::unknown;
}

}  // namespace tariffc
