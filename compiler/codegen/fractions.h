// Exact rational arithmetic on a circuit's integers.
//
// A number is `numerator * scale / denominator`, where the scale is known now. So constants, unit
// conversions and decimal points cost nothing when the kernel runs, and there is a denominator only
// after a division by something that varies.
#pragma once

#include "compiler/codegen/circuit.h"

namespace tariffc::codegen {

struct Fraction {
  Wire numerator;
  Wire denominator;  ///< Always positive.
  Rational scale;    ///< Likewise.
  Wire given_up;     ///< Flag: the row must be worked out exactly. The rest is then meaningless.
};

class Fractions {
 public:
  /// A row is given up if a value that leaves an operation is 2^`bits` or more in size.
  Fractions(Circuit& circuit, int bits) : circuit_(circuit), limit_((Integer(1) << bits) - 1) {}

  Fraction constant(const Rational& value);
  Fraction integer(Wire value, Wire given_up);
  Fraction boolean(Wire flag, Wire given_up);
  Fraction unknown();

  Fraction add(const Fraction& a, const Fraction& b);
  Fraction negate(Fraction a);
  Fraction absolute(Fraction a);
  Fraction multiply(const Fraction& a, const Fraction& b);
  Fraction divide(const Fraction& a, const Fraction& b);
  Fraction extreme(const Fraction& a, const Fraction& b, bool least);
  Fraction less(const Fraction& a, const Fraction& b);
  Fraction equal(const Fraction& a, const Fraction& b);
  Fraction round(const Fraction& a, const Fraction& step, Rounding mode);

  /// Gives up unless `a` is a whole number that fits in 64 bits. The result has a scale of 1.
  Fraction whole(const Fraction& a);

  /// Gives up only where the side that is taken does.
  Fraction select(Wire condition, Fraction a, Fraction b);

  /// The flag of a boolean.
  Wire truth(const Fraction& a) { return circuit_.invert(circuit_.equal(a.numerator, circuit_.constant(0))); }

  /// The same number in another scale. It gains a denominator unless its own is a multiple of that.
  Fraction rescale(Fraction a, const Rational& scale);

 private:
  /// Two numerators over one denominator and scale.
  struct Aligned {
    Fraction first;
    Wire second;
  };

  Aligned align(Fraction a, Fraction b, bool needs_denominator);
  void share_scale(Fraction& a, Fraction& b);
  Wire times(Wire a, Wire b, Wire& given_up);
  Wire fit(Wire a, Wire& given_up);

  Circuit& circuit_;
  Integer limit_;
};

}  // namespace tariffc::codegen
