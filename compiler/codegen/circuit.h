// Straight-line integer arithmetic in which every value has proven bounds: the step between exact
// formulas and LLVM. Nothing in a circuit can overflow or trap, whatever a row holds.
#pragma once

#include <array>
#include <map>
#include <vector>

#include "runtime/numbers/rational.h"

namespace tariffc::codegen {

using Wire = int32_t;

enum class Gate : uint8_t {
  constant,  ///< `low`.
  load,      ///< From `source`.
  add,
  subtract,
  multiply,
  quotient,  ///< Of a value that is not negative by one that is positive, rounded down.
  absolute,
  minimum,
  maximum,
  select,  ///< Operand 1 if flag 0, else operand 2.
  call,    ///< `date_functions[detail]`.

  // These give flags.
  less,
  equal,
  both,
  either,
  invert,
};

/// What a `load` reads.
struct Source {
  enum class Part : uint8_t { value, denominator, state };

  int32_t slot = 0;
  Part part = Part::value;
  Wire row = -1;  ///< In a recurrence, the wire that gives another row to read than this one.

  auto operator<=>(const Source&) const = default;
};

struct Instruction {
  Gate gate;
  std::array<Wire, 3> operands{-1, -1, -1};
  Integer low;
  Integer high;
  bool is_flag = false;
  Source source;
  int32_t detail = 0;

  /// 1 for a flag; otherwise the least multiple of 64 bits that holds every value.
  int width() const;
};

/// Builds instructions, folding whatever the bounds decide and sharing whatever repeats.
class Circuit {
 public:
  const Instruction& operator[](Wire wire) const { return instructions_[static_cast<size_t>(wire)]; }
  size_t size() const { return instructions_.size(); }

  /// Null unless the wire has one value only.
  const Integer* known(Wire wire) const {
    return (*this)[wire].gate == Gate::constant ? &(*this)[wire].low : nullptr;
  }
  bool is(Wire wire, int value) const { return known(wire) != nullptr && *known(wire) == value; }

  Wire constant(const Integer& value);
  Wire flag(bool value);
  Wire load(Source source, const Integer& low, const Integer& high);
  Wire call(int32_t function, const std::array<Wire, 3>& arguments);

  Wire add(Wire a, Wire b);
  Wire subtract(Wire a, Wire b);
  Wire multiply(Wire a, Wire b);
  Wire quotient(Wire a, Wire b);
  Wire absolute(Wire a);
  Wire minimum(Wire a, Wire b);
  Wire maximum(Wire a, Wire b);
  Wire select(Wire condition, Wire a, Wire b);

  Wire less(Wire a, Wire b);
  Wire equal(Wire a, Wire b);
  Wire both(Wire a, Wire b);
  Wire either(Wire a, Wire b);
  Wire invert(Wire a);

  /// `a` if its size is at most `limit`. Otherwise 1, and `overflowed` is raised.
  Wire confine(Wire a, const Integer& limit, Wire& overflowed);

 private:
  Wire make(Instruction instruction);
  Wire make_flag(Gate gate, Wire a, Wire b = -1);

  /// The flag that a wire of 0 or 1 was made from, or -1.
  Wire flag_behind(Wire wire);

  std::vector<Instruction> instructions_;
  std::map<std::tuple<Gate, std::array<Wire, 3>, Source, int32_t, bool, Integer, Integer>, Wire> made_;
};

}  // namespace tariffc::codegen
