#include "compiler/check/places.h"

#include "compiler/check/constants.h"
#include "compiler/check/lattices.h"
#include "runtime/numbers/decimal.h"

namespace tariffc::checking {

void assign_places(Checker& checker) {
  Constants constants(checker);
  Lattices places(checker.program, [&](NodeId id) {
    const auto value = constants.of(id);
    return value ? std::optional(value->number) : std::nullopt;
  });
  for (Column& column : checker.program.columns) {
    for (Version& version : column.versions) {
      if (version.formula == none || column.type.kind != Kind::number) continue;
      const auto lattice = places.of_node(version.formula);
      if (lattice && lattice->is_rounded)
        version.places = decimal_places(lattice->step / column.type.unit.factor).value_or(0);
    }
  }
}

}  // namespace tariffc::checking
