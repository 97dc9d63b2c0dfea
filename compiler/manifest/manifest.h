// Reads pack.toml.
#pragma once

#include <memory>

#include "compiler/pack.h"

namespace tariffc {

class Manifest {
 public:
  /// Gives `program` its name, zone and revisions.
  Manifest(Program& program, int32_t file, Diagnostics& diagnostics);
  ~Manifest();

  /// False if the file is not TOML at all.
  bool is_readable() const;

  /// Layouts name tables and columns, so they wait until the rules have been checked.
  void add_layouts() const;

  /// Likewise.
  std::vector<Sample> samples() const;

 private:
  class Reader;
  std::unique_ptr<Reader> reader_;
};

}  // namespace tariffc
