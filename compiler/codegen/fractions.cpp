#include "compiler/codegen/fractions.h"

namespace tariffc::codegen {

Wire Fractions::fit(Wire a, Wire& given_up) { return circuit_.confine(a, limit_, given_up); }

Wire Fractions::times(Wire a, Wire b, Wire& given_up) {
  a = fit(a, given_up);
  b = fit(b, given_up);
  return fit(circuit_.multiply(a, b), given_up);
}

Fraction Fractions::integer(Wire value, Wire given_up) { return {value, circuit_.constant(1), 1, given_up}; }
Fraction Fractions::unknown() { return integer(circuit_.constant(0), circuit_.flag(true)); }

Fraction Fractions::boolean(Wire flag, Wire given_up) {
  const Wire one = circuit_.constant(1);
  return integer(circuit_.select(flag, one, circuit_.constant(0)), given_up);
}

Fraction Fractions::constant(const Rational& value) {
  Fraction result = integer(circuit_.constant(sgn(value)), circuit_.flag(false));
  if (value != 0) result.scale = abs(value);
  return result;
}

Fraction Fractions::rescale(Fraction a, const Rational& scale) {
  if (!circuit_.is(a.numerator, 0)) {
    const Rational ratio = a.scale / scale;
    a.numerator = times(a.numerator, circuit_.constant(ratio.get_num()), a.given_up);
    a.denominator = times(a.denominator, circuit_.constant(ratio.get_den()), a.given_up);
  }
  a.scale = scale;
  return a;
}

void Fractions::share_scale(Fraction& a, Fraction& b) {
  const Rational scale = circuit_.is(a.numerator, 0)   ? b.scale
                         : circuit_.is(b.numerator, 0) ? a.scale
                                                       : common_step(a.scale, b.scale);
  a = rescale(a, scale);
  b = rescale(b, scale);
}

Fractions::Aligned Fractions::align(Fraction a, Fraction b, bool needs_denominator) {
  share_scale(a, b);
  a.given_up = circuit_.either(a.given_up, b.given_up);
  if (circuit_.is(a.numerator, 0)) a.denominator = b.denominator;
  if (a.denominator == b.denominator || circuit_.is(b.numerator, 0)) return {a, b.numerator};
  const Wire second = times(b.numerator, a.denominator, a.given_up);
  a.numerator = times(a.numerator, b.denominator, a.given_up);
  if (needs_denominator) a.denominator = times(a.denominator, b.denominator, a.given_up);
  return {a, second};
}

Fraction Fractions::add(const Fraction& a, const Fraction& b) {
  auto [sum, second] = align(a, b, true);
  sum.numerator = fit(circuit_.add(sum.numerator, second), sum.given_up);
  return sum;
}

Fraction Fractions::negate(Fraction a) {
  a.numerator = circuit_.subtract(circuit_.constant(0), a.numerator);
  return a;
}

Fraction Fractions::absolute(Fraction a) {
  a.numerator = circuit_.absolute(a.numerator);
  return a;
}

Fraction Fractions::multiply(const Fraction& a, const Fraction& b) {
  constexpr size_t largest_scale_limbs = 64;
  Fraction product{0, 0, a.scale * b.scale, circuit_.either(a.given_up, b.given_up)};
  if (mpz_size(product.scale.get_num_mpz_t()) + mpz_size(product.scale.get_den_mpz_t()) > largest_scale_limbs)
    return unknown();
  product.numerator = times(a.numerator, b.numerator, product.given_up);
  product.denominator = times(a.denominator, b.denominator, product.given_up);
  // What has become constant moves into the scale.
  if (const Integer* known = circuit_.known(product.denominator); known != nullptr && *known != 1) {
    product.scale /= *known;
    product.denominator = circuit_.constant(1);
  }
  return product;
}

Fraction Fractions::divide(const Fraction& a, const Fraction& b) {
  const Wire zero = circuit_.constant(0);
  const Wire size = circuit_.absolute(b.numerator);
  const Wire flipped = circuit_.subtract(zero, b.denominator);
  return multiply(a, {circuit_.select(circuit_.less(b.numerator, zero), flipped, b.denominator),
                      circuit_.maximum(size, circuit_.constant(1)), 1 / b.scale,
                      circuit_.either(b.given_up, circuit_.equal(b.numerator, zero))});
}

Fraction Fractions::less(const Fraction& a, const Fraction& b) {
  const auto [first, second] = align(a, b, false);
  return boolean(circuit_.less(first.numerator, second), first.given_up);
}

Fraction Fractions::equal(const Fraction& a, const Fraction& b) {
  const auto [first, second] = align(a, b, false);
  return boolean(circuit_.equal(first.numerator, second), first.given_up);
}

Fraction Fractions::select(Wire condition, Fraction a, Fraction b) {
  if (circuit_.known(condition) != nullptr) return circuit_.is(condition, 1) ? a : b;
  share_scale(a, b);
  return {circuit_.select(condition, a.numerator, b.numerator),
          circuit_.select(condition, a.denominator, b.denominator), a.scale,
          circuit_.select(condition, a.given_up, b.given_up)};
}

Fraction Fractions::extreme(const Fraction& a, const Fraction& b, bool least) {
  if (a.denominator == b.denominator) {
    auto [result, second] = align(a, b, true);
    result.numerator =
        least ? circuit_.minimum(result.numerator, second) : circuit_.maximum(result.numerator, second);
    return result;
  }
  const Fraction order = least ? less(b, a) : less(a, b);
  Fraction result = select(truth(order), b, a);
  result.given_up = circuit_.either(result.given_up, order.given_up);
  return result;
}

Fraction Fractions::round(const Fraction& a, const Fraction& step, Rounding mode) {
  Circuit& c = circuit_;
  const Wire zero = c.constant(0);
  const Wire one = c.constant(1);
  const Wire two = c.constant(2);
  Fraction steps = rescale(divide(a, step), 1);
  Wire& given_up = steps.given_up;
  given_up = c.either(given_up, c.less(step.numerator, one));
  // A constant zero has no scale, and a row that is given up must still be stored in that of the step.
  if (c.is(steps.numerator, 0)) return multiply(integer(c.select(given_up, one, zero), given_up), step);
  if (c.is(steps.denominator, 1)) return multiply(steps, step);

  const Wire negative = c.less(steps.numerator, zero);
  const Wire size = c.absolute(steps.numerator);
  const Wire almost_one = c.subtract(steps.denominator, one);
  Wire bias = zero;
  if (mode == Rounding::half_away || mode == Rounding::half_even) bias = c.quotient(steps.denominator, two);
  if (mode == Rounding::floor) bias = c.select(negative, almost_one, zero);
  if (mode == Rounding::ceiling) bias = c.select(negative, zero, almost_one);
  const Wire biased = fit(c.add(size, bias), given_up);
  Wire count = c.quotient(biased, steps.denominator);
  if (mode == Rounding::half_even) {
    const Wire has_half = c.equal(c.add(bias, bias), steps.denominator);
    const Wire is_tie = c.both(has_half, c.equal(c.multiply(count, steps.denominator), biased));
    count = c.select(is_tie, c.multiply(c.quotient(count, two), two), count);
  }
  return multiply(integer(c.select(negative, c.subtract(zero, count), count), given_up), step);
}

Fraction Fractions::whole(const Fraction& a) {
  Fraction result = rescale(round(a, constant(1), Rounding::truncate), 1);
  const Fraction unchanged = equal(result, a);
  result.given_up = circuit_.either(unchanged.given_up, circuit_.invert(truth(unchanged)));
  result.numerator = circuit_.confine(result.numerator, INT64_MAX, result.given_up);
  return result;
}

}  // namespace tariffc::codegen
