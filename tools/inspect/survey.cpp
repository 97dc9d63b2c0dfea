#include "tools/inspect/survey.h"

#include <algorithm>
#include <unordered_set>

#include "runtime/input/cells/figures.h"
#include "runtime/input/cells/hours.h"
#include "runtime/input/layouts/date_order.h"
#include "runtime/messages/wording.h"

namespace tariffc::inspect {
namespace {

using enum FileColumn::Holds;

constexpr size_t most_values = 1000;

bool is_whole(std::string_view text) {
  return !text.empty() && text.size() < 16 && text.find_first_not_of("0123456789") == std::string_view::npos;
}

FileColumn::Holds kind_of(const FileColumn& column) {
  const auto all = [&](const auto& test) { return std::ranges::all_of(column.values, test); };
  if (column.values.empty()) return nothing;
  if (all([](const std::string& it) {
        return any_stamp(it) && (!is_whole(it) || it.starts_with("20") || it.starts_with("19"));
      }))
    return all([](const std::string& it) {
      return any_stamp(it)->time % seconds_per_day == 0 && !any_stamp(it)->offset;
    })
               ? dates
               : stamps;
  if (all(is_whole)) return whole_numbers;
  if (all(is_figure)) return figures;
  if (all([](const std::string& it) { return parse_hour(it).has_value(); })) return clock_times;
  if (all([](const std::string& it) {
        return std::ranges::count(std::array{"y", "n", "yes", "no", "true", "false"}, lower_case(it)) > 0;
      }))
    return flags;
  const auto is_zone = [](const std::string& it) {
    return it.size() <= 4 &&
           (it.ends_with("ST") || it.ends_with("DT") || it == "CET" || it == "GMT" || it == "UTC");
  };
  return all(is_zone) && (column.has_word({"zone", "tz", "timezone", "zeitzone"}) || column.example == "UTC")
             ? zones
             : text;
}

/// When a row was written, and not what time it is for.
bool is_of_the_record(const FileColumn& column) {
  return column.has_word(
      {"revision", "revised", "updated", "modified", "changed", "lastchanged", "created", "published"});
}

/// A heading with `{}` in the place of the hour at its start or end.
std::optional<std::pair<std::string, std::string>> hour_in(const std::string& heading) {
  const size_t first = heading.find_first_of("0123456789");
  if (first == std::string::npos) return std::nullopt;
  for (size_t end = heading.size(); end > first; --end) {
    const std::string label = heading.substr(first, end - first);
    if (label.back() != ' ' && (parse_hour(label) || is_whole(label)))
      return std::pair(heading.substr(0, first) + "{}" + heading.substr(end), label);
  }
  return std::nullopt;
}

class Surveyor {
 public:
  explicit Surveyor(Survey& survey) : it_(survey), time_(survey.time), rows_(survey.sample.rows) {}

  void describe_columns() {
    const Row& headings = it_.sample.headings;
    const auto is_total = [](const std::string& cell) {
      return std::ranges::count(std::array{"total", "totals", "grandtotal", "sum"}, normalize_heading(cell)) >
             0;
    };
    if (const auto cell = std::ranges::find_if(rows_.back(), is_total);
        rows_.size() > 1 && cell != rows_.back().end()) {
      it_.total = {cell - rows_.back().begin(), *cell};
      std::erase_if(rows_, [&](const Row& row) { return row[it_.total->first] == it_.total->second; });
      if (rows_.empty()) refuse_call("the file has only rows of totals");
    }
    for (size_t at = 0; at < rows_[0].size(); ++at) {
      FileColumn& column = it_.columns.emplace_back(FileColumn{headings.empty() ? "" : headings[at]});
      const auto is_twin = [&](const std::string& other) {
        return normalize_heading(other) == normalize_heading(column.heading);
      };
      if (std::ranges::count_if(headings, is_twin) > 1)
        column.occurrence = static_cast<size_t>(
            std::count_if(headings.begin(), headings.begin() + static_cast<ptrdiff_t>(at) + 1, is_twin));
      for (const Row& row : rows_) {
        const std::string& cell = row[at];
        const bool is_blank = cell.empty() || is_placeholder(cell);
        column.has_blanks = column.has_blanks || is_blank;
        if (is_blank && !cell.empty() && !says_no_value(cell)) column.placeholders.insert(cell);
        if (!is_blank && column.example.empty()) column.example = cell;
        // Past the limit, a value is kept only if it may be of another kind.
        if (!is_blank && (column.values.size() < most_values || (column.values.size() < 2 * most_values &&
                                                                 is_whole(cell) != is_whole(column.example))))
          column.values.insert(cell);
      }
      column.holds = kind_of(column);
      for (const std::string& value : column.holds == figures ? column.values : std::set<std::string>{}) {
        if (it_.decimal_mark == DecimalMark::unknown) it_.decimal_mark = mark_shown_by(value);
        it_.needs_decimal_mark |=
            it_.sample.delimiter != ',' &&
            value.find_first_of(it_.sample.delimiter == ';' ? ".," : ",") != std::string::npos;
      }
    }
  }

  void find_time() {
    time_.date = best([](const FileColumn& it) {
      if (it.holds != stamps || it.has_blanks || is_of_the_record(it)) return 0;
      const int by_name = it.has_word({"start", "begin", "beginning", "from", "intervalstarttime"}) ? 3
                          : it.has_word({"end", "ending", "to", "until"})                           ? 1
                                                                                                    : 2;
      // A time in UTC never comes twice.
      return by_name + (it.has_word({"utc", "gmt"}) || it.heading.starts_with("GMT") ? 3 : 0);
    });
    if (!time_.date) find_date_and_hour();
    if (!time_.is_there()) return void(time_ = {});
    time_.flag = best([](const FileColumn& it) {
      return it.holds == flags && it.has_word({"repeated", "dst", "dstflag"}) ? 1 : 0;
    });
    time_.zone = best([](const FileColumn& it) { return it.holds == zones ? 1 : 0; });
    DateEvidence evidence;
    for (const Row& row : rows_) evidence.take(date_of_row(row));
    if (evidence.order() != DateOrder::year_first || !evidence.is_needed()) time_.order = evidence.order();
    const std::string& first = date_of_row(rows_[0]);
    time_.has_ranges = evidence.has_ranges() || !(parse_stamp(first, DateOrder::month_first) ||
                                                  parse_stamp(first, DateOrder::day_first));
    time_.has_offsets = !time_.has_ranges && any_stamp(first)->offset;
    for (const Row& row : rows_) labels_.push_back(label_of(row));
  }

  void find_keys() {
    std::vector<std::string> identities(rows_.size());
    for (size_t row = 0; row < rows_.size() && time_.is_there(); ++row) {
      identities[row] = std::to_string(labels_[row]);
      for (const auto& aid : {time_.flag, time_.zone}) identities[row] += aid ? rows_[row][*aid] : "";
    }
    const auto is_named_so = [](const FileColumn& it) {
      return it.has_word({"id", "name", "meter", "node", "region", "regionid", "zone", "point", "resource",
                          "unit", "account", "ptid", "step", "site"});
    };
    // Each key is the one that tells the most rows apart.
    for (uint64_t left = clashes(identities, std::nullopt).first; left > 0;) {
      const uint64_t before = left;
      std::optional<size_t> found;
      for (const bool wants_text : {true, false}) {
        for (size_t at = 0; at < it_.columns.size(); ++at) {
          const FileColumn& column = it_.columns[at];
          if (it_.is_for_time(at) ||
              (wants_text ? column.holds != text : column.holds != whole_numbers || !is_named_so(column)))
            continue;
          if (const uint64_t count = clashes(identities, at).first; count < left)
            std::tie(left, found) = std::pair(count, at);
        }
      }
      if (left == before) break;
      for (size_t row = 0; row < rows_.size(); ++row) identities[row] += '\0' + rows_[row][*found];
      it_.keys.push_back(*found);
    }
    std::tie(it_.duplicates, time_.repeats) = clashes(identities, std::nullopt);
    const auto named = best(
        [&](const FileColumn& it) { return it.holds == text && !it.has_blanks && is_named_so(it) ? 1 : 0; });
    if (it_.keys.empty() && named) it_.keys.push_back(*named);
    std::ranges::sort(it_.keys);
  }

  void measure_time() {
    std::map<Row, std::set<WallTime>> series;
    for (size_t row = 0; row < rows_.size(); ++row) {
      Row keys;
      for (const size_t key : it_.keys) keys.push_back(rows_[row][key]);
      std::set<WallTime>& times = series[keys];
      for (const int64_t offset : time_.is_there() ? offsets_ : std::vector<int64_t>{})
        times.insert(labels_[row] + offset);
    }
    it_.series = series.size();
    if (!time_.is_there()) return;
    std::map<int64_t, size_t> steps;
    time_.extent = {end_of_time, dawn_of_time};
    for (const auto& [keys, times] : series) {
      time_.extent = {std::min(time_.extent.start, *times.begin()),
                      std::max(time_.extent.end, *times.rbegin())};
      for (auto at = std::next(times.begin()); at != times.end(); ++at) ++steps[*at - *std::prev(at)];
    }
    if (!steps.empty())
      time_.step = std::ranges::max_element(steps, {}, &std::pair<const int64_t, size_t>::second)->first;
    if (period_ != 0) time_.step = period_;
    if (!time_.has_clock(it_.columns))
      time_.step = steps.empty() || steps.begin()->first < 28 * seconds_per_day ? seconds_per_day : 0;
    if (time_.step == 0 && time_.has_clock(it_.columns))
      time_.step = time_.extent.start % seconds_per_hour == 0 ? seconds_per_hour : 300;
    for (const auto& [keys, times] : time_.step == 0 ? decltype(series){} : series) {
      for (auto at = times.begin(); at != times.end(); ++at) {
        time_.is_regular = time_.is_regular && *at % time_.step == 0 && seconds_per_day % time_.step == 0;
        const int64_t step = at == times.begin() ? 0 : *at - *std::prev(at);
        if (step <= time_.step || (step <= time_.step + seconds_per_hour && may_be_clock_change(*at)))
          continue;
        if (time_.gaps++ == 0) time_.first_gap = *std::prev(at);
      }
    }
    if (!time_.ends) time_.ends = guess_ends();
  }

 private:
  /// The first of the columns with the highest score, if that is not 0.
  std::optional<size_t> best(const std::function<int(const FileColumn&)>& score) const {
    const auto found = std::ranges::max_element(it_.columns, {}, score);
    return score(*found) > 0 ? std::optional<size_t>(found - it_.columns.begin()) : std::nullopt;
  }

  static int64_t largest_in(const FileColumn& column) {
    int64_t largest = 0;
    for (const std::string& value : column.values)
      largest = std::max<int64_t>(largest, is_whole(value) ? std::stoll(value) : 0);
    return largest;
  }

  void find_date_and_hour() {
    time_.date = best([](const FileColumn& it) {
      return it.holds == dates && !it.has_blanks && !is_of_the_record(it) ? 1 : 0;
    });
    for (const std::string& title : time_.date ? Row{} : it_.sample.titles) {
      for (size_t at = 0; at < title.size() && time_.title.empty();
           at = std::min(title.find(' ', at), title.size()) + 1) {
        title_date_ = title.substr(at, title.find(' ', at) - at);
        if (!is_whole(title_date_) && any_stamp(title_date_)) time_.title = title.substr(0, at) + "{}";
      }
    }
    const auto numbers_time = [](const FileColumn& it) {
      return it.holds == whole_numbers && !it.has_blanks && largest_in(it) <= 300 &&
             it.has_word({"hour", "he", "hb", "hr", "period", "interval", "sp", "time"});
    };
    time_.hour = best([&](const FileColumn& it) {
      return it.holds == clock_times && !it.has_blanks ? (it.has_word({"end"}) ? 2 : 3)
             : numbers_time(it)                        ? (it.has_word({"hour", "he", "hr"}) ? 2 : 1)
                                                       : 0;
    });
    if (!time_.hour) return find_hours_across();
    const FileColumn& hour = it_.columns[*time_.hour];
    const bool is_numbered = !parse_hour(hour.example) || !parse_hour(hour.example)->has_minutes;
    if (is_numbered && largest_in(hour) > 25)
      return count_periods(largest_in(hour)), std::swap(time_.hour, time_.interval);
    time_.has_hour_25 = largest_in(hour) == 25;
    if (!is_numbered) return;
    period_ = seconds_per_hour;
    time_.interval = best([&](const FileColumn& it) {
      return &it != &hour && numbers_time(it) && largest_in(it) > 1 && 60 % largest_in(it) == 0 ? 1 : 0;
    });
    if (time_.interval) period_ /= largest_in(it_.columns[*time_.interval]);
    if (hour.values.contains("0") || hour.values.contains("00")) time_.ends = false;
    if (largest_in(hour) >= 24) time_.ends = true;
  }

  void count_periods(int64_t largest) {
    period_ = largest <= 50 ? 1800 : largest <= 100 ? 900 : 300;
    time_.ends = false;
  }

  void find_hours_across() {
    constexpr size_t fewest_hours = 23;
    std::map<std::string, std::vector<std::pair<size_t, std::string>>> by_pattern;
    for (size_t at = 0; at < it_.columns.size(); ++at) {
      if (const auto found = hour_in(it_.columns[at].heading))
        by_pattern[found->first].emplace_back(at, found->second);
    }
    for (const auto& [pattern, labels] : by_pattern) {
      const auto first = parse_hour(labels[0].second);
      if (!time_.across.empty() || !first || labels.size() < (first->has_minutes ? 2 : fewest_hours))
        continue;
      time_.across = pattern;
      time_.counts_across = !first->has_minutes && labels.size() > 25;
      time_.has_hour_25 = labels.back().second == "25";
      if (time_.counts_across) count_periods(std::ssize(labels));
      if (!time_.counts_across) time_.ends = first->seconds != 0 && !first->end;
      offsets_.clear();
      for (const auto& [at, label] : labels) {
        time_.spread.push_back(at);
        offsets_.push_back(time_.counts_across ? std::ssize(offsets_) * period_
                                               : parse_hour(label).value_or(Hour{}).seconds);
      }
    }
  }

  const std::string& date_of_row(const Row& row) const { return time_.date ? row[*time_.date] : title_date_; }

  /// As the row writes it, whether that is its start or its end. With an offset, in UTC.
  WallTime label_of(const Row& row) const {
    const Stamp stamp =
        stamp_in(date_of_row(row), time_.order.value_or(DateOrder::month_first)).value_or(Stamp{});
    WallTime label = stamp.time - (time_.has_offsets ? stamp.offset.value_or(0) : 0);
    if (time_.hour) label += parse_hour(row[*time_.hour]).value_or(Hour{}).seconds;
    if (time_.interval && is_whole(row[*time_.interval]))
      label += (std::stoll(row[*time_.interval]) - 1) * period_;
    return label;
  }

  /// In the small hours of a Sunday, or just past its end where hours are counted on.
  static bool may_be_clock_change(WallTime time) {
    const int month = civil_of(date_of(time)).month;
    const int64_t clock = floor_modulo(time, seconds_per_day);
    return (month == 3 || month == 4 || month >= 9) && month != 12 &&
           ((weekday_of(date_of(time)) == 7 && clock <= 4 * seconds_per_hour) ||
            (weekday_of(date_of(time)) == 1 && clock <= seconds_per_hour));
  }

  /// How many rows repeat the identity of another, with `column` added to it: those that a clock change
  /// cannot explain, and those that it can.
  std::pair<uint64_t, uint64_t> clashes(const std::vector<std::string>& identities,
                                        std::optional<size_t> column) const {
    std::unordered_map<std::string, int> seen;
    std::pair<uint64_t, uint64_t> counts;
    for (size_t row = 0; row < rows_.size(); ++row) {
      const int earlier = seen[identities[row] + (column ? '\0' + rows_[row][*column] : "")]++;
      const bool is_excused = earlier == 1 && time_.has_clock(it_.columns) && !time_.has_offsets &&
                              time_.across.empty() && may_be_clock_change(labels_[row]);
      if (earlier > 0) ++(is_excused ? counts.second : counts.first);
    }
    return counts;
  }

  std::optional<bool> guess_ends() const {
    if (!time_.has_clock(it_.columns) || time_.has_ranges) return false;
    const size_t at = time_.hour.value_or(*time_.date);
    FileColumn column = it_.columns[at];
    if (time_.hour && parse_hour(column.example).value_or(Hour{}).end) return false;
    if (at < it_.sample.units.size()) column.heading += " " + it_.sample.units[at];
    if (column.has_word({"end", "ending", "ended", "he", "to", "until"}) ||
        it_.sample.records == RecordTypes::cid)
      return true;
    if (column.has_word({"start", "starting", "begin", "beginning", "hb", "from", "intervalstarttime"}))
      return false;
    // Whole days tell, by which of their two midnights they have.
    const int64_t first = floor_modulo(time_.extent.start, seconds_per_day);
    const int64_t last = floor_modulo(time_.extent.end, seconds_per_day);
    if (time_.has_offsets || time_.extent.end - time_.extent.start < seconds_per_day - time_.step)
      return std::nullopt;
    if (first == 0 && last == seconds_per_day - time_.step) return false;
    return first == time_.step && last == 0 ? std::optional(true) : std::nullopt;
  }

  Survey& it_;
  FileTime& time_;
  std::vector<Row>& rows_;
  std::string title_date_;
  int64_t period_ = 0;  ///< If the rows are numbered.
  std::vector<WallTime> labels_;
  std::vector<int64_t> offsets_{0};  ///< Of each time that a row has.
};

}  // namespace

bool FileColumn::has_word(std::initializer_list<std::string_view> words) const {
  std::string word;
  for (size_t at = 0; at <= heading.size(); ++at) {
    const auto byte = static_cast<unsigned char>(heading[at]);
    const bool starts_word =
        std::isupper(byte) != 0 && at > 0 && std::islower(static_cast<unsigned char>(heading[at - 1])) != 0;
    if ((std::isalpha(byte) == 0 || starts_word) && std::ranges::count(words, std::exchange(word, {})) > 0)
      return true;
    if (std::isalpha(byte) != 0) word += static_cast<char>(std::tolower(byte));
  }
  return false;
}

Survey::Survey(Sample rows) : sample(std::move(rows)) {
  Surveyor surveyor(*this);
  surveyor.describe_columns();
  surveyor.find_time();
  surveyor.find_keys();
  surveyor.measure_time();
}

bool Survey::is_for_time(size_t column) const {
  return std::ranges::count(std::array{time.date, time.hour, time.interval, time.flag, time.zone}, column) >
             0 ||
         std::ranges::count(time.spread, column) > 0;
}

}  // namespace tariffc::inspect
