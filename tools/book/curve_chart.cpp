#include "tools/book/curve_chart.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/messages/wording.h"
#include "tools/report/document.h"

namespace tariffc::book {
namespace {

constexpr double left = 30;
constexpr double right = 690;
constexpr double top = 24;
constexpr double bottom = 144;
constexpr double open_end = 130;     ///< The room for a step that runs off the chart.
constexpr double digit_width = 7.8;  ///< Of a bold digit in a wide font.
constexpr double line_height = 14;

class Chart {
 public:
  explicit Chart(const CurveShape& shape) : shape_(shape) {
    if (shape.start) ends_.push_back(&*shape.start);
    if (shape.first_height) heights_.push_back(&*shape.first_height);
    for (const StepShape& step : shape.steps) {
      if (step.end) ends_.push_back(&*step.end);
      heights_.push_back(&step.height);
    }
    choose_levels();
    is_to_scale_ =
        std::ranges::all_of(ends_, [](const Mark* end) { return end->size && std::isfinite(*end->size); });
  }

  std::string figure() {
    size_t end = shape_.start ? 1 : 0;
    double x = shape_.start ? x_of(0) : left;
    size_t level = 0;
    double y = y_of(levels_[0]);
    std::string outline = fmt::format("M{:.1f} {:.1f}", x, y);
    if (shape_.first_height) label("height", x, y - 8, heights_[level++]->label);
    for (const StepShape& step : shape_.steps) {
      const double next = step.end ? x_of(end++) : right;
      const bool is_first = &step == shape_.steps.data();
      const bool jumps =
          !step.slopes && (is_first || !(&step - 1)->slopes || levels_[level] != levels_[level - 1]);
      y = y_of(levels_[level++]);
      if (jumps && !is_first) outline += fmt::format("V{:.1f}", y);
      outline += step.slopes ? fmt::format("L{:.1f} {:.1f}", next, y) : fmt::format("H{:.1f}", next);
      if (jumps && (!is_first || shape_.start)) dot(x, y, is_first || !(&step - 1)->includes_end);
      if (step.end) dot(next, y, step.includes_end);
      if (step.slopes || jumps)
        label("height", step.slopes ? next + half_width(step.height.label) : (x + next) / 2, y - 8,
              step.height.label);
      x = next;
    }
    const double height = label_ends();
    const double zero = y_of(0);
    return fmt::format(
        R"(<figure><svg class="chart" viewBox="0 0 {0:.0f} {1:.0f}" width="{0:.0f}" role="img" aria-label="The steps listed above"><path class="area" d="{2}V{3:.1f}H{4:.1f}Z"/><path class="axis" d="M{4:.1f} {3:.1f}H{5:.1f}{6}"/><path class="steps" d="{2}"/>{7}</svg>{8}</figure>)",
        right + left, height, outline, zero, left, right, ticks_, marks_, caption());
  }

 private:
  /// Heights that depend on the row are drawn evenly spaced, falling if the last is zero and else rising.
  void choose_levels() {
    has_heights_ = std::ranges::all_of(heights_, [](const Mark* height) { return height->size.has_value(); });
    const bool falls = heights_.back()->size == 0.0;
    for (size_t i = 0; i < heights_.size(); ++i) {
      const bool is_new = i > 0 && *heights_[i] != *heights_[i - 1];
      levels_.push_back(has_heights_ ? heights_[i]->size.value_or(0)
                        : i == 0     ? 1
                                     : levels_.back() + (is_new ? 1 : 0));
    }
    const double last = levels_.back();
    for (double& level : levels_) {
      if (!has_heights_ && falls) level = last - level;
      lowest_ = std::min(lowest_, level);
      highest_ = std::max(highest_, level);
    }
  }

  double x_of(size_t end) const {
    const double first = shape_.start ? left : left + open_end;
    const double last = shape_.steps.back().end ? right : right - open_end;
    if (ends_.size() == 1) return shape_.steps.back().end ? last : (first + last) / 2;
    const double range = is_to_scale_ ? ends_.back()->size.value_or(0) - ends_[0]->size.value_or(0) : 0;
    const double share = range > 0 ? (ends_[end]->size.value_or(0) - ends_[0]->size.value_or(0)) / range
                                   : static_cast<double>(end) / static_cast<double>(ends_.size() - 1);
    return first + (share * (last - first));
  }

  double y_of(double size) const {
    const double range = highest_ - lowest_;
    return range > 0 && std::isfinite(range) ? bottom - ((size - lowest_) / range * (bottom - top)) : bottom;
  }

  void dot(double x, double y, bool is_included) {
    marks_ += fmt::format(R"(<circle class="{}" cx="{:.1f}" cy="{:.1f}" r="3.5"/>)",
                          is_included ? "in" : "out", x, y);
  }

  static double half_width(const std::string& text) {
    return static_cast<double>(count_characters(text)) * digit_width / 2;
  }

  void label(std::string_view style, double x, double y, const std::string& text) {
    // The width is an estimate: a few wide letters take more.
    const double room = half_width(text) + digit_width;
    x = std::max(std::min(x, right + left - room), room);
    marks_ += fmt::format(R"(<text class="{}" x="{:.1f}" y="{:.1f}">{}</text>)", style, x, y,
                          report::escape_markup(text));
  }

  /// A label that would run into its neighbour moves down a line. Gives the height of the chart.
  double label_ends() {
    std::vector<double> taken;
    for (size_t end = 0; end < ends_.size(); ++end) {
      const double x = x_of(end);
      const double half = half_width(ends_[end]->label);
      auto line =
          std::ranges::find_if(taken, [&](double reached) { return reached + digit_width < x - half; });
      if (line == taken.end()) line = taken.insert(line, 0);
      *line = x + half;
      const double y = bottom + 8 + (static_cast<double>(line - taken.begin()) * line_height);
      ticks_ += fmt::format("M{:.1f} {:.1f}V{:.1f}", x, y_of(0), y);
      label("end", x, y + 12, ends_[end]->label);
    }
    return bottom + 12 + (static_cast<double>(taken.size()) * line_height);
  }

  std::string caption() const {
    std::string text = shape_.eras.empty() ? "" : "In force " + list_words(shape_.eras) + ". ";
    if (!is_to_scale_) text += "The ends of the steps depend on the row, so their widths are not to scale.";
    if (!has_heights_) text += " The values depend on the row, so the heights are only a sketch.";
    return text.empty() ? "" : R"(<figcaption class="note">)" + report::escape_markup(text) + "</figcaption>";
  }

  const CurveShape& shape_;
  std::vector<const Mark*> ends_;
  std::vector<const Mark*> heights_;
  std::vector<double> levels_;  ///< At which each of those is drawn.
  bool has_heights_ = false;
  double lowest_ = 0;
  double highest_ = 0;
  bool is_to_scale_ = false;
  std::string ticks_;
  std::string marks_;
};

}  // namespace

std::string draw_curve(const CurveShape& shape) { return Chart(shape).figure(); }

}  // namespace tariffc::book
