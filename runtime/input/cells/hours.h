// Reads times that are given as a date and an hour of the day, such as `11/04/2018` and `02X`.
#pragma once

#include "runtime/input/cells/stamps.h"

namespace tariffc {

struct Hour : ClockTime {
  std::optional<int64_t> end;  ///< If it is a range.
};

/// Reads `2`, `02`, `2.0`, `HE 2`, `02:00`, `2:00 PM`, `02:00-02:15`, `02X` and `2*`.
std::optional<Hour> parse_hour(std::string_view text);

class HourCells {
 public:
  struct Texts {
    std::string_view date;
    std::string_view hour;
    std::string_view interval;
    std::string_view zone;
    std::optional<bool> is_repeat;
  };

  /// Rows are one `grain` long, which is nothing in a table of moments.
  HourCells(const Zone& zone, const Layout& layout, Grain grain)
      : zone_(layout.zone ? *layout.zone : zone),
        dates_(zone, layout),
        clock_(zone_),
        layout_(layout),
        length_(grain.seconds) {}

  /// When the row starts. If there is no such time, the rest says why.
  Readings read(const Texts& texts);

  bool may_be_skipped = false;  ///< The row last read may stand for the hour that the clocks skip.

  FieldId culprit = aid::hour;  ///< Or `aid::interval`, or `none` for the date.
  std::string problem;
  std::string hint;

 private:
  Readings refuse(FieldId field, std::string what, std::string advice = {});
  std::optional<int64_t> number_of(std::string_view text, int64_t most);
  Readings by_number(Date date, const Texts& texts);
  std::optional<int64_t> start_of(Date& date, const Hour& hour);
  Readings by_the_clock(Date date, int64_t start, int64_t into, const Texts& texts, Mark mark);

  const Zone& zone_;
  StampCells dates_;
  Clock clock_;
  const Layout& layout_;
  int64_t length_;
  std::optional<Date>
      last_evening_;  ///< The date of the row before, if that was the last but one of its day.
};

}  // namespace tariffc
