#include "runtime/input/layouts/sections.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <set>

#include "runtime/input/layouts/headings.h"
#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

constexpr size_t most_sections = 100;
constexpr size_t most_title_bytes = size_t{64} << 10;

class Surveyor {
 public:
  Surveyor(const Program& program, char delimiter, const Input& input)
      : program_(program), delimiter_(delimiter), input_(input) {}

  void take(const Records& record) {
    const std::string_view type = record[0];
    if (!record.problem.empty()) refuse(record, std::string(record.problem));
    if (last_type_ == "T")
      refuse(record, "the report goes on after its trailer", "give each report as a file of its own");
    if (last_type_.empty() && type != "C" && type != "H") return;
    if (type.size() == 1 && std::isupper(static_cast<unsigned char>(type[0])) != 0 &&
        std::string_view("CHDT").find(type) == std::string_view::npos)
      return pass_over(record);
    if (type == "C") {
      take_comment(record);
    } else if (type == "H") {
      take_headings(record);
    } else if (type == "T") {
      check_count(record);
    } else if (type != "D") {
      refuse(record, fmt::format("the row starts with {}, not with C, H, D or T", in_quotes(type)));
    } else if (report_.sections.empty()) {
      refuse(record, "the row has no headings above it");
    } else {
      ++rows_;
    }
    last_type_ = type;
  }

  Report finish() {
    if (last_type_ != "T")
      refuse_file(input_.shown(), "the report has no trailer, so it may have been cut short",
                  "its last row should start with T");
    if (report_.sections.empty()) refuse_file(input_.shown(), "the report has no headings");
    return std::move(report_);
  }

 private:
  /// Above the headings, such rows are a list of who may read the report.
  void pass_over(const Records& record) {
    if (report_.sections.empty() || !other_types_.emplace(record[0]).second) return;
    report_.notices.push_back(
        warning(Code::passed_over, fmt::format("rows of type {} are passed over", in_quotes(record[0])))
            .in({input_.shown(), record.line}));
  }

  void take_comment(const Records& record) {
    for (std::string& text : record.texts(1)) {
      title_bytes_ += text.size() + 1;
      if (title_bytes_ <= most_title_bytes) titles_.push_back(std::move(text));
    }
    comment_ = record[1];
  }

  /// A second row of headings gives their units, unless it starts as they do and names none.
  bool gives_units(const Records& record, const Candidate& above) const {
    if (!above.units.empty() || record.filled > above.headings.names.size()) return false;
    return record.filled < 2 || record[1] != above.headings.names[1] ||
           std::ranges::any_of(
               record.texts(1),
               [&](const std::string& text) {
                 return text == "String" || text == "Number" || unit_named(program_, text);
               });
  }

  void take_headings(const Records& record) {
    std::vector<Report::Section>& sections = report_.sections;
    if (last_type_ == "H" && gives_units(record, sections.back().candidate)) {
      sections.back().candidate.units = record.texts();
      return;
    }
    if (sections.size() == most_sections)
      throw Refusal(error(Code::limit, "a report can have 100 sections").in({input_.shown(), record.line}));
    if (!sections.empty()) sections.back().candidate.headings.section_end = record.line;
    Headings headings{record.texts(),  record.line, delimiter_,
                      input_.is_sheet, UINT64_MAX,  record.cells.size()};
    headings.names[0].clear();
    sections.push_back({last_type_ == "C" ? comment_ : "", {std::move(headings), titles_}});
  }

  void check_count(const Records& record) {
    uint64_t stated = 0;
    const std::string_view text = record[1];
    if (std::from_chars(text.begin(), text.end(), stated).ec != std::errc() || stated == rows_) return;
    report_.notices.push_back(
        warning(Code::missing_rows,
                fmt::format("the trailer counts {}, but the report has {}", counted(stated, "row"), rows_))
            .in({input_.shown(), record.line}));
  }

  [[noreturn]] void refuse(const Records& record, std::string message, std::string note = {}) const {
    throw Refusal(
        error(Code::bad_row, std::move(message)).in({input_.shown(), record.line}).note(std::move(note)));
  }

  const Program& program_;
  char delimiter_;
  const Input& input_;
  Report report_;
  std::vector<std::string> titles_;
  size_t title_bytes_ = 0;
  std::string comment_;
  std::string last_type_;
  std::set<std::string> other_types_;
  uint64_t rows_ = 0;
};

/// A table's rows can come in several places, each with its headings.
Report survey_tables(const std::deque<Chunk>& chunks, char delimiter, const Input& input) {
  constexpr size_t name_cells = 3;
  Report report;
  std::vector<std::string> titles;
  std::set<std::vector<std::string>> names;
  for (Chunk copy : chunks) {
    for (Records record(copy, delimiter); record.next();) {
      if (record[0] == "C" && titles.empty()) titles = record.texts(1);
      if (record[0] == "C") continue;
      std::vector<std::string> name{std::string(record[1]), std::string(record[2]), std::string(record[3])};
      if (!record.problem.empty() || (record[0] != "I" && (record[0] != "D" || !names.contains(name)))) {
        throw Refusal(error(Code::bad_row, !record.problem.empty() ? std::string(record.problem)
                                           : record[0] == "D"
                                               ? "the row has no headings above it"
                                               : fmt::format("the row starts with {}, not with C, I or D",
                                                             in_quotes(record[0])))
                          .in({input.shown(), record.line}));
      }
      if (record[0] == "D") continue;
      Headings headings{record.texts(), record.line, delimiter,
                        input.is_sheet, UINT64_MAX,  record.cells.size()};
      headings.names.resize(std::max(headings.names.size(), name_cells + 1));
      std::fill_n(headings.names.begin() + 1, name_cells, "");
      headings.record_name = name;
      const auto earlier = std::ranges::find(
          report.sections, name, [](const Report::Section& it) { return it.candidate.headings.record_name; });
      if (earlier != report.sections.end() && earlier->candidate.headings.names != headings.names)
        throw Refusal(error(Code::bad_row, "the table has other headings here than it had above")
                          .in({input.shown(), record.line}));
      if (names.size() == most_sections)
        throw Refusal(error(Code::limit, "a report can have 100 sections").in({input.shown(), record.line}));
      if (names.insert(name).second)
        report.sections.push_back({name[1].empty() ? name[0] : name[1], {std::move(headings), titles}});
    }
  }
  if (report.sections.empty()) refuse_file(input.shown(), "the report has no headings");
  return report;
}

}  // namespace

RecordTypes record_types_of(Chunk chunk, char delimiter) {
  constexpr int most_title_rows = 50;
  Records record(chunk, delimiter);
  // Only a short title may stand above it, since further down `C` could be a key.
  for (int row = 0; row <= most_title_rows && record.next() && record[0] != "C" && record[0] != "H"; ++row) {
    if (record.filled > 1) return RecordTypes::none;
  }
  if (record[0] != "C" && record[0] != "H") return RecordTypes::none;
  while (record[0] == "C" && record.next()) {
  }
  if (record[0] != "I" || record.filled <= 4) return RecordTypes::chdt;
  const std::vector<std::string> headings = record.texts();
  const bool has_row =
      record.next() && (record[0] != "D" || (record[1] == headings[1] && record[2] == headings[2]));
  return has_row && (record[0] == "D" || record[0] == "I" || record[0] == "C") ? RecordTypes::cid
                                                                               : RecordTypes::chdt;
}

void require_end_of_report(const Chunk& last, const Input& input) {
  if (last.text().rfind("END OF REPORT") != std::string_view::npos) return;
  refuse_file(input.shown(), "the report has no trailer, so it may have been cut short",
              R"(its last row should be C,"END OF REPORT")");
}

Report survey_report(const Program& program, const std::deque<Chunk>& chunks, char delimiter,
                     const Input& input, RecordTypes types) {
  if (types == RecordTypes::cid) return survey_tables(chunks, delimiter, input);
  Surveyor surveyor(program, delimiter, input);
  for (Chunk copy : chunks) {
    for (Records record(copy, delimiter); record.next();) surveyor.take(record);
  }
  return surveyor.finish();
}

const Report::Section& choose_section(const Program& program, const Input& input, const Layout& layout,
                                      const Report& report) {
  std::vector<size_t> best;
  Fit best_fit;
  std::vector<std::string> names;
  for (size_t i = 0; i < report.sections.size(); ++i) {
    const Report::Section& section = report.sections[i];
    if (!section.name.empty()) names.push_back(section.name);
    if ((layout.section_number != 0 && std::cmp_not_equal(layout.section_number, i + 1)) ||
        (!layout.section_name.empty() &&
         normalize_heading(layout.section_name) != normalize_heading(section.name)))
      continue;
    const Fit fit = fit_of(program, input, layout, section.candidate);
    if (fit > best_fit) best.clear();
    if (fit >= best_fit) best.push_back(i);
    best_fit = std::max(best_fit, fit);
  }
  if (best.empty()) {
    refuse_file(input.shown(),
                fmt::format("the report has no section {}, which layout `{}` reads",
                            layout.section_name.empty() ? std::to_string(layout.section_number)
                                                        : in_quotes(layout.section_name),
                            layout.name),
                layout.section_name.empty() ? "it has " + counted(report.sections.size(), "section")
                                            : suggest(layout.section_name, names, "sections"));
  }
  if (best.size() > 1 && best_fit.is_good()) {
    refuse_file(
        input.shown(),
        fmt::format("sections {} and {}, at lines {} and {}, fit table `{}` alike", best[0] + 1, best[1] + 1,
                    report.sections[best[0]].candidate.headings.line,
                    report.sections[best[1]].candidate.headings.line, program.tables[input.table].name),
        fmt::format("set `section` in layout `{}` to the number or the name of one", layout.name));
  }
  return report.sections[best[0]];
}

}  // namespace tariffc
