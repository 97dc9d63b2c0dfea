#include "runtime/input/source.h"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <numeric>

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
    const auto is_its_name = [&](const std::string& pattern) {
      return fnmatch(pattern.c_str(), input.file_name().c_str(), FNM_CASEFOLD) == 0;
    };
    if (layout.table == input.table && !input.is_plain_csv &&
        (layout.files.empty() || std::ranges::any_of(layout.files, is_its_name)))
      layouts_.push_back(&layout);
  }
  if (is_claimed()) std::erase_if(layouts_, [](const Layout* layout) { return layout->files.empty(); });
  if (auto first = chunks_.next()) ahead_.push_back(std::move(*first));
  Diagnostics notices;
  const Choice choice = ahead_.empty() ? Choice{}
                        : is_report()  ? choose_report_section(notices)
                                       : choose_headings();
  if (input.may_be_unrelated && choice.fit.columns == 0) return;
  if (choice.layout == nullptr)
    refuse_file(input.shown(), "the file is empty: it needs at least a line of headings");
  binding = std::make_shared<Binding>(bind_fields(program, needs, input, *choice.layout, choice.candidate));
  if (choice.fit.columns == 0 && !input.is_plain_csv) {
    throw Refusal(error(Code::missing_column,
                        fmt::format("the file has no column of table `{}`", program.tables[input.table].name))
                      .in({input.shown(), binding->headings.line}));
  }
  binding->input = number;
  binding->notices.insert(binding->notices.begin(), notices.begin(), notices.end());
  if (choice.bytes_used > 0) {
    ahead_.front().remove_prefix(choice.bytes_used);
    ahead_.front().first_line = choice.next_line;
  }
  DecimalMark& mark = binding->layout.decimal_mark;
  // A workbook's numbers come with points, whatever its texts have.
  if (input.is_sheet) mark = mark == DecimalMark::comma ? DecimalMark::unknown : DecimalMark::point;
  if (mark == DecimalMark::unknown && !input.is_plain_csv && !input.is_sheet) mark = find_decimal_mark();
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
  // Only a short title may stand above it, since further down `C` could be a key.
  for (int row = 0; row <= most_title_rows && record.next(); ++row) {
    if (record[0] == "C" || record[0] == "H") return true;
    if (record.filled > 1) break;
  }
  return false;
}

Source::Choice Source::choose_report_section(Diagnostics& notices) {
  while (auto chunk = chunks_.next()) {
    if (ahead_.size() == largest_report_chunks)
      throw Refusal(
          error(Code::limit, "a report with record types can be 256 MiB long").in({input_.shown()}));
    ahead_.push_back(std::move(*chunk));
  }
  const Report report = survey_report(program_, ahead_, chunks_.delimiter(), input_);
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

bool Source::is_claimed() const {
  return std::ranges::any_of(layouts_, [](const Layout* layout) { return !layout->files.empty(); });
}

Source::Choice Source::choose_layout(const Candidate& candidate) const {
  Choice best{fit_of(program_, input_, plain_, candidate), &plain_, candidate};
  for (const Layout* layout : layouts_) {
    if (layout->has_record_types || !layout->absent_headings.empty()) continue;
    const Fit fit = fit_of(program_, input_, *layout, candidate);
    // A layout wins a tie with the columns' own names, since it may have been written for its settings alone.
    const bool beats_plain =
        best.layout == &plain_ && (is_claimed() || (fit == best.fit && fit.tells_rows_apart));
    if (fit > best.fit || beats_plain) {
      best = {fit, layout, candidate};
    } else if (fit == best.fit && fit.is_good()) {
      best.rival = layout;
    }
  }
  return best;
}

Source::Choice Source::choose_headings() const {
  Choice best;
  Chunk copy = ahead_.front();
  Candidate candidate;
  std::optional<Headings> first;
  Records record(copy, chunks_.delimiter());
  const std::vector<ColumnId> inputs = program_.columns_of(input_.table, Role::input);
  const bool needs_figures = std::ranges::any_of(inputs, [&](ColumnId id) {
    return !program_.columns[id].fallback && !program_.columns[id].type.optional;
  });
  // With nothing to know its headings by, a file has no title.
  const bool may_have_title =
      !input_.is_plain_csv && !(program_.identity_of(input_.table).empty() && inputs.empty());
  for (int row = 0; row <= (may_have_title ? most_title_rows : 0) && record.next(); ++row) {
    if (!record.problem.empty()) {
      const bool is_too_wide = record.filled > most_columns;
      if (best.fit.columns > 0 || (may_have_title && record.bytes_used() < copy.size() && !is_too_wide))
        continue;
      throw Refusal(error(is_too_wide ? Code::limit : Code::bad_row, std::string(record.problem))
                        .in({input_.shown(), record.line}));
    }
    candidate.headings = {record.texts(),  record.line, chunks_.delimiter(),
                          input_.is_sheet, {},          record.cells.size()};
    if (!first) first = candidate.headings;
    if (Choice here = choose_layout(candidate); best.layout == nullptr || here.fit > best.fit) {
      best = std::move(here);
      best.bytes_used = record.bytes_used();
      best.next_line = record.next_line();
    }
    if (best.fit.is_good() && (best.fit.inputs > 0 || !needs_figures)) break;
    std::ranges::move(candidate.headings.names, std::back_inserter(candidate.titles));
  }
  if (best.rival != nullptr) {
    refuse_file(input_.shown(),
                fmt::format("layouts `{}` and `{}` fit the file alike", best.layout->name, best.rival->name),
                R"(say which files each is for, as in `files = "prices_*.csv"`)");
  }
  for (const Layout* layout : layouts_) {
    const size_t width = layout->absent_headings.size();
    if (best.fit.is_good() || !first || width < first->names.size() ||
        (width > first->padded_width && !input_.is_sheet))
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
  const auto mark_in = [&](const std::vector<size_t>& columns) {
    for (size_t row = 0; row < std::min(grid.rows(), sampled_rows); ++row) {
      for (const size_t position : columns) {
        const std::string_view cell = trim(grid.at(row, position));
        const DecimalMark mark =
            cell.find_first_of(".,") == std::string_view::npos ? DecimalMark::unknown : mark_shown_by(cell);
        if (mark != DecimalMark::unknown) return mark;
      }
    }
    return has_commas ? DecimalMark::point : DecimalMark::unknown;
  };
  if (const DecimalMark mark = mark_in(positions); mark != DecimalMark::unknown) return mark;
  positions.resize(grid.width);
  std::iota(positions.begin(), positions.end(), 0);
  return mark_in(positions);
}

}  // namespace tariffc
