#include "tools/embedding/arrow/scale.h"

#include <algorithm>

#include "compiler/check/lattices.h"
#include "runtime/numbers/decimal.h"

namespace tariffc::arrow {

int scale_of(const Program& program, ColumnId id) {
  const Column& column = program.columns[id];
  int least = 0;
  for (const Version& version : column.versions) least = std::max(least, version.places);
  const int most = std::max(least, printed_places);
  const auto lattice = Lattices(program).of_column(id);
  return lattice
             ? std::clamp(decimal_places(lattice->step / column.type.unit.factor).value_or(most), least, most)
             : most;
}

}  // namespace tariffc::arrow
