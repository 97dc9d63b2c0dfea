// Reads times that are given as a date and an hour of the day, such as `11/04/2018` and `02X`.
#pragma once

#include "runtime/input/cells/stamps.h"

namespace tariffc {

class HourCells {
 public:
  struct Texts {
    std::string_view date;
    std::string_view hour;
    std::string_view interval;
    std::string_view zone;
    std::optional<bool> is_repeat;
  };

  /// Rows are one `grain` long.
  HourCells(const Zone& zone, const Layout& layout, Grain grain)
      : zone_(layout.zone ? *layout.zone : zone),
        dates_(zone, layout),
        clock_(zone_),
        layout_(layout),
        length_(grain.seconds) {}

  /// When the row starts. If there is no such time, the rest says why.
  Readings read(const Texts& texts);

  FieldId culprit = aid::hour;  ///< Or `aid::interval`, or `none` for the date.
  std::string problem;
  std::string hint;

 private:
  Readings refuse(FieldId field, std::string what, std::string advice = {});
  Readings by_the_clock(Date date, int64_t start, int64_t into, const Texts& texts,
                        std::optional<bool> is_repeat);

  const Zone& zone_;
  StampCells dates_;
  Clock clock_;
  const Layout& layout_;
  int64_t length_;
};

}  // namespace tariffc
