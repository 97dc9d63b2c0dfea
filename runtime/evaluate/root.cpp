#include "runtime/evaluate/root.h"

namespace tariffc {
namespace {

constexpr int scanned_parts = 1000;
constexpr int most_halvings = 200;

}  // namespace

std::variant<Rational, Fault> find_root(Search search, const SignAt& sign_at, Rational low, Rational high,
                                        const Rational& step) {
  Fault no_value{Code::no_solution};
  if (low > high || step <= 0)
    return Fault{Code::out_of_range,
                 "a search goes from a lower end to a higher one, by a step of more than zero"};
  if (high - low > step * power(2, most_halvings))
    return Fault{Code::limit, "the step is too fine for so wide a search"};

  // `near` is on the side that the search comes from, and keeps its sign throughout.
  Rational& near = search == Search::last ? high : low;
  Rational& far = search == Search::last ? low : high;
  const auto near_sign = sign_at(near);
  if (!near_sign) return no_value;
  if (*near_sign == 0) return round_to(near, step, Rounding::half_away);
  const int parts = search == Search::bracket ? 1 : scanned_parts;
  const Rational stride = (far - near) / parts;
  for (int part = 0;; ++part, near = far) {
    if (part == parts) {
      return Fault{Code::no_solution, search == Search::bracket
                                          ? "the formula has the same sign at both ends of the search"
                                          : "the formula keeps one sign throughout the search"};
    }
    far = near + stride;
    const auto sign = sign_at(far);
    if (!sign) return no_value;
    if (sign != near_sign) break;
  }
  while (abs(far - near) * 16 > step) {
    const Rational middle = (near + far) / 2;
    const auto sign = sign_at(middle);
    if (!sign) return no_value;
    (sign == near_sign ? near : far) = middle;
  }
  return round_to(far, step, Rounding::half_away);
}

}  // namespace tariffc
