#include "runtime/input/source.h"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <numeric>

#include "runtime/input/cells/figures.h"
#include "runtime/input/layouts/date_order.h"
#include "runtime/input/layouts/sections.h"
#include "runtime/input/text/footer.h"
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
  const RecordTypes types = record_types();
  const Choice choice = ahead_.empty()               ? Choice{}
                        : types != RecordTypes::none ? choose_report_section(types)
                                                     : choose_headings();
  if (input.may_be_unrelated && choice.fit.columns == 0) return;
  if (choice.layout == nullptr)
    refuse_file(input.shown(), "the file is empty: it needs at least a line of headings");
  Layout layout = *choice.layout;
  if (layout.date_order == DateOrder::year_first) layout.date_order = input.date_order;
  binding = std::make_shared<Binding>(bind_fields(program, needs, input, layout, choice.candidate));
  if (choice.fit.columns == 0 && !input.is_plain_csv) {
    throw Refusal(error(Code::missing_column,
                        fmt::format("the file has no column of table `{}`", program.tables[input.table].name))
                      .in({input.shown(), binding->headings.line})
                      .note(input.next_block ? "" : std::string(layout_advice)));
  }
  binding->input = number;
  if (input.is_plain_csv) binding->headings.cells_read = 0;
  if (types == RecordTypes::none) mention_other_layouts(choice);
  binding->notices.insert(binding->notices.begin(), notices.begin(), notices.end());
  notices.clear();
  if (choice.bytes_used > 0) {
    ahead_.front().remove_prefix(choice.bytes_used);
    ahead_.front().first_line = choice.next_line;
  }
  DecimalMark& mark = binding->layout.decimal_mark;
  // A workbook's numbers come with points, whatever its texts have.
  if (input.is_sheet) mark = mark == DecimalMark::comma ? DecimalMark::unknown : DecimalMark::point;
  if (mark == DecimalMark::unknown && !input.is_plain_csv && !input.is_sheet) mark = find_decimal_mark();
  if (!input.is_plain_csv) study_dates();
}

std::optional<Chunk> Source::next() {
  if (ahead_.empty() && !read_ahead()) {
    if (input_.hidden_rows && !input_.hidden_rows->empty()) {
      const std::vector<uint64_t>& rows = *input_.hidden_rows;
      notices.push_back(
          warning(Code::hidden_rows,
                  fmt::format("sheet {} has {}, which {} read like any other", in_quotes(input_.member),
                              counted(rows.size(), "hidden row"), rows.size() == 1 ? "is" : "are"))
              .in({input_.shown(), rows[0]})
              .note("delete those that do not count, or show them"));
    }
    return std::nullopt;
  }
  Chunk chunk = std::move(ahead_.front());
  ahead_.pop_front();
  if (!chunk.is_last || input_.is_plain_csv) return chunk;
  const Headings& headings = binding->headings;
  if (!headings.record_name.empty()) require_end_of_report(chunk, input_);
  const auto footer =
      headings.section_end ? std::nullopt : cut_footer(chunk, headings, binding->layout.footer);
  if (footer && binding->layout.footer.empty() &&
      std::ranges::count(headings.footers, lower_case(footer->first)) == 0)
    notices.push_back(
        remark(Code::passed_over, fmt::format("the footer {} is passed over", in_quotes(footer->first)))
            .in({input_.shown(), footer->second}));
  return chunk;
}

bool Source::read_ahead() {
  auto chunk = chunks_.next();
  if (chunk) ahead_.push_back(std::move(*chunk));
  return chunk.has_value();
}

// AEMO's reports can be known by their form. Others need a layout that says so.
RecordTypes Source::record_types() const {
  if (ahead_.empty() || input_.is_plain_csv) return RecordTypes::none;
  const bool is_expected = std::ranges::count(layouts_, RecordTypes::chdt, &Layout::records) > 0;
  const std::string_view start = ahead_.front().text();
  if (!is_expected && !start.starts_with("C") && !start.starts_with("\"C\"")) return RecordTypes::none;
  const RecordTypes types = record_types_of(ahead_.front(), chunks_.delimiter());
  return types == RecordTypes::cid || is_expected ? types : RecordTypes::none;
}

Source::Choice Source::choose_section_in(const Report& report, RecordTypes types) const {
  Choice best;
  std::optional<Refusal> refusal;
  std::vector<const Layout*> layouts = layouts_;
  if (types == RecordTypes::cid) layouts.push_back(&plain_);
  for (const Layout* layout : layouts) {
    if (layout->records != types && (types != RecordTypes::cid || layout->records != RecordTypes::none))
      continue;
    try {
      const Candidate& candidate = choose_section(program_, input_, *layout, report).candidate;
      const Fit fit = fit_of(program_, input_, *layout, candidate);
      if (best.layout == nullptr || fit > best.fit || (fit == best.fit && layout->is_given))
        best = {fit, layout, candidate};
    } catch (Refusal& each) {
      refusal = std::move(each);
    }
  }
  if (refusal && !best.fit.is_good()) throw std::move(*refusal);
  return best;
}

Source::Choice Source::choose_report_section(RecordTypes types) {
  // A long report of AEMO's kind is looked at only until a table turns up that has all the inputs.
  constexpr size_t usual_chunks = 32;
  for (size_t limit = types == RecordTypes::cid ? usual_chunks : largest_report_chunks;;
       limit = largest_report_chunks) {
    while (ahead_.size() < limit && read_ahead()) {
    }
    const bool is_whole = ahead_.back().is_last || !read_ahead();
    if (!is_whole && types != RecordTypes::cid)
      throw Refusal(
          error(Code::limit, "a report with record types can be 256 MiB long").in({input_.shown()}));
    const Report report = survey_report(program_, ahead_, chunks_.delimiter(), input_, types);
    notices = report.notices;
    const auto has_all = [&](const Report::Section& section) {
      return std::ranges::any_of(layouts_, [&](const Layout* layout) {
        const Fit fit = fit_of(program_, input_, *layout, section.candidate);
        return fit.is_good() && fit.inputs == program_.columns_of(input_.table, Role::input).size();
      });
    };
    if (is_whole || limit == largest_report_chunks || std::ranges::any_of(report.sections, has_all))
      return choose_section_in(report, types);
  }
}

// A layout's settings can change what a file means, so one that is passed by should not go unnoticed.
void Source::mention_other_layouts(const Choice& choice) {
  for (const Layout& layout : program_.layouts) {
    if (layout.table != input_.table || &layout == choice.layout || input_.is_plain_csv ||
        choice.layout->is_given || (choice.layout != &plain_ && !layout.is_given))
      continue;
    const Fit fit = fit_of(program_, input_, layout, choice.candidate);
    const bool is_for_others = std::ranges::count(layouts_, &layout) == 0;
    const bool changes_meaning =
        layout.stamps_end || layout.zone || !layout.filters.empty() || !layout.units.empty();
    if (!layout.is_given &&
        (is_for_others ? fit < choice.fit : fit.renamed == 0 && !(fit.is_good() && changes_meaning)))
      continue;
    const std::string reason =
        is_for_others ? "it is only for files named " + list_words(layout.files, "or")
                      : fmt::format("it finds {} here, and {}", counted(fit.columns, "column"),
                                    fit.tells_rows_apart ? "that is fewer" : "not all of the keys and time");
    notices.push_back(
        (is_for_others || (fit.renamed == 0 && !layout.is_given) ? remark : warning)(
            Code::other_layout,
            fmt::format("the file is read {}, and not in layout `{}`",
                        choice.layout == &plain_ ? "by the columns' own names"
                                                 : fmt::format("in layout `{}`", choice.layout->name),
                        layout.name))
            .in({input_.shown()})
            .note(reason));
  }
}

// Dates that start with their years are not looked at beyond the first few.
void Source::study_dates() {
  constexpr size_t sampled_rows = 100;
  constexpr size_t most_held_chunks = 128;
  std::vector<size_t> positions;
  DateEvidence evidence;
  for (const auto& [id, field] : binding->fields) {
    if (id < 0 ||
        (program_.columns[id].type.kind != Kind::date && program_.columns[id].type.kind != Kind::timestamp))
      continue;
    std::ranges::remove_copy(field.positions, std::back_inserter(positions), Field::absent);
    for (const std::string& text : field.texts) evidence.take(text);
  }
  const auto study = [&](const Chunk& chunk, size_t most_rows) {
    const Grid grid = split(chunk, binding->headings, 0, binding->file);
    for (size_t row = 0; row < std::min(grid.rows(), most_rows); ++row) {
      for (const size_t position : positions) evidence.take(trim(grid.at(row, position)));
    }
  };
  if (!positions.empty()) study(ahead_.front(), sampled_rows);
  const bool is_open = binding->layout.date_order == DateOrder::year_first;
  const auto is_undecided = [&] {
    return is_open && evidence.is_needed() && !evidence.is_settled() && !positions.empty();
  };
  for (size_t at = 0; is_undecided() && (at < ahead_.size() || (at < most_held_chunks &&
                                                                !input_.can_be_read_twice() && read_ahead()));
       ++at)
    study(ahead_[at], SIZE_MAX);
  if (is_undecided() && !ahead_.back().is_last && input_.can_be_read_twice()) {
    Input again = input_;
    again.tap = nullptr;
    ChunkReader reader(again);
    while (auto chunk = is_undecided() ? reader.next() : std::nullopt) study(*chunk, SIZE_MAX);
  }
  const bool saw_all = evidence.is_settled() || input_.can_be_read_twice() || ahead_.back().is_last;
  const auto apply = [&](Layout& layout) {
    if (is_open && saw_all) layout.date_order = evidence.order();
    layout.has_ranges = evidence.has_ranges();
  };
  apply(binding->layout);
  for (auto& [id, layout] : binding->clocks) apply(layout);
}

bool Source::is_claimed() const {
  return std::ranges::any_of(layouts_, [](const Layout* layout) { return !layout->files.empty(); });
}

Source::Choice Source::choose_layout(const Candidate& candidate) const {
  Choice best{fit_of(program_, input_, plain_, candidate), &plain_, candidate};
  for (const Layout* layout : layouts_) {
    if (layout->records != RecordTypes::none || !layout->absent_headings.empty()) continue;
    const Fit fit = fit_of(program_, input_, *layout, candidate);
    // A layout wins a tie with the columns' own names, since it may have been written for its settings alone.
    const bool beats_plain =
        best.layout == &plain_ && (is_claimed() || (fit == best.fit && fit.tells_rows_apart));
    const bool is_preferred = fit == best.fit && fit.is_good() && layout->is_given && !best.layout->is_given;
    if (fit > best.fit || beats_plain || is_preferred) {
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
    if (layout->title_rows > 0 && (!best.fit.is_good() || layout->is_given || is_claimed())) {
      Chunk whole = ahead_.front();
      Records title(whole, chunks_.delimiter());
      while (std::cmp_less_equal(title.next_line() - whole.first_line + 1, layout->title_rows) &&
             title.next()) {
      }
      const Candidate below{{layout->absent_headings, title.line, chunks_.delimiter(), input_.is_sheet}};
      return {fit_of(program_, input_, *layout, below), layout, below, title.bytes_used(), title.next_line()};
    }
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
