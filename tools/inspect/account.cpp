#include "tools/inspect/account.h"

#include <fmt/format.h>

#include "runtime/messages/wording.h"

namespace tariffc::inspect {
namespace {

constexpr size_t most_listed = 40;

std::string name_of(const Survey& survey, size_t column) {
  return survey.columns[column].heading.empty() ? fmt::format("column {}", column + 1)
                                                : in_quotes(survey.columns[column].heading);
}

std::string show(WallTime time, bool has_clock) {
  return has_clock ? format_instant(time, Zone()).substr(0, 16).replace(10, 1, " ")
                   : format_date(date_of(time));
}

std::string form_of_time(const Survey& survey) {
  const FileTime& time = survey.time;
  if (!time.is_there()) return "none found";
  std::vector<std::string> parts{time.date ? name_of(survey, *time.date) : "the date in the title"};
  if (time.hour) parts.push_back("the time of day in " + name_of(survey, *time.hour));
  if (time.interval) parts.push_back("the period's number in " + name_of(survey, *time.interval));
  if (!time.across.empty())
    parts.push_back(counted(time.spread.size(), "time") + " of day across the columns");
  constexpr std::array orders{"year first", "month first", "day first"};
  return fmt::format("{}; {}{}", list_words(parts),
                     time.order ? orders[static_cast<size_t>(*time.order)] : "day or month first",
                     !time.has_clock(survey.columns) ? ""
                     : time.has_ranges               ? "; ranges"
                     : !time.ends                    ? "; starts or ends"
                     : *time.ends                    ? "; ends of intervals"
                                                     : "; starts of intervals");
}

}  // namespace

std::vector<report::Block> describe(const Survey& survey) {
  const Sample& sample = survey.sample;
  const FileTime& time = survey.time;
  const bool has_clock = time.has_clock(survey.columns);
  report::Grid facts{"ll"};
  const auto add = [&](const char* name, const std::string& words) {
    if (!words.empty()) facts.rows.push_back({name, words});
  };
  add("form", sample.is_sheet ? "a workbook"
                              : fmt::format("{}, separated by {}", sample.encoding,
                                            sample.delimiter == ','   ? "commas"
                                            : sample.delimiter == ';' ? "semicolons"
                                                                      : "tabs"));
  add("parts", sample.parts == 1 ? "" : fmt::format("{} with these headings", sample.parts));
  if (sample.records != RecordTypes::none)
    add("records", fmt::format("{}{}", sample.records == RecordTypes::cid ? "C/I/D" : "C/H/D/T",
                               sample.section.empty() ? "" : "; this is section " + sample.section));
  std::vector<std::string> titles;
  std::ranges::transform(sample.titles, std::back_inserter(titles), in_quotes);
  add("title", list_words(titles, "and", 3));
  add("headings", sample.headings.empty() ? "none" : fmt::format("on line {}", sample.first_line));
  add("rows", fmt::format("{}{}", sample.is_whole ? "" : "more than ", sample.rows.size()));
  add("footer", sample.footer.empty() ? "" : in_quotes(sample.footer));
  add("totals", survey.total ? fmt::format("a row with {} in {}", in_quotes(survey.total->second),
                                           name_of(survey, survey.total->first))
                             : "");
  add("time", form_of_time(survey));
  if (time.is_there()) {
    add("interval", fmt::format("{}{}, from {} to {}{}", time.is_regular ? "" : "irregular, mostly ",
                                time.step == 0 ? "month" : tariffc::describe(Grain{time.step}),
                                show(time.extent.start, has_clock), show(time.extent.end, has_clock),
                                time.has_offsets ? " UTC" : ""));
    add("gaps", time.gaps == 0
                    ? "none"
                    : fmt::format("{}; the first is after {}", time.gaps, show(time.first_gap, has_clock)));
  }
  std::vector<std::string> keys;
  keys.reserve(survey.keys.size());
  for (const size_t key : survey.keys) keys.push_back(name_of(survey, key));
  add("keys", keys.empty() ? "none" : fmt::format("{}; {} series", list_words(keys), survey.series));
  add("repeats",
      time.repeats == 0 ? "" : counted(time.repeats, "row") + " where the clocks may have gone back");
  add("duplicates",
      survey.duplicates == 0 ? "" : counted(survey.duplicates, "row") + " with the keys and time of another");

  constexpr std::array kinds{"nothing", "text",         "yes or no", "time zones",     "whole numbers",
                             "figures", "times of day", "dates",     "dates and times"};
  report::Grid columns{"lll", {"column", "holds", "such as"}};
  for (size_t at = 0; at < survey.columns.size(); ++at) {
    const FileColumn& column = survey.columns[at];
    if ((column.heading.empty() && column.values.empty()) ||
        (std::ranges::count(time.spread, at) > 0 && at != time.spread[0]))
      continue;
    if (columns.rows.size() == most_listed) {
      columns.rows.push_back({fmt::format("and {} more", survey.columns.size() - at)});
      break;
    }
    columns.rows.push_back({name_of(survey, at),
                            fmt::format("{}{}", kinds[static_cast<size_t>(column.holds)],
                                        column.has_blanks && !column.values.empty() ? ", or nothing" : ""),
                            column.example.empty() ? "" : in_quotes(column.example)});
  }
  return {facts, report::Paragraph{}, columns};
}

}  // namespace tariffc::inspect
