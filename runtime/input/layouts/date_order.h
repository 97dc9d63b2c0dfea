// Tells from a file's own dates whether the day or the month comes first.
#pragma once

#include "runtime/time/stamp.h"

namespace tariffc {

class DateEvidence {
 public:
  /// Takes a cell that may start with a date.
  void take(std::string_view text);

  bool is_needed() const { return is_needed_; }  ///< Some date does not start with its year.
  bool is_settled() const { return settled_.has_value(); }

  /// The only order that the dates allow, or either if they mean the same in both. Otherwise `year_first`.
  DateOrder order() const {
    return settled_.value_or(is_needed_ && !is_doubtful_ ? DateOrder::month_first : DateOrder::year_first);
  }

  /// In some cell, what follows the dash in such as `00:00-01:00` cannot be an offset.
  bool has_ranges() const { return has_ranges_; }

 private:
  bool is_needed_ = false;
  bool is_doubtful_ = false;
  bool has_ranges_ = false;
  std::optional<DateOrder> settled_;
  std::optional<int64_t> last_offset_;
  std::string last_text_;
};

}  // namespace tariffc
