// Reads pack.toml.
#pragma once

#include <memory>

#include "compiler/pack.h"

namespace tariffc {

class Manifest {
 public:
  /// A pack that this one extends, or uses under a prefix.
  struct Base {
    std::string name;
    std::string prefix;
    Span span;
  };

  /// Gives the file's contributor its name and document, and `program` too if that is the pack itself.
  /// A file that `--layout` gives has only layouts.
  Manifest(Program& program, int32_t file, Diagnostics& diagnostics, bool has_only_layouts = false);
  ~Manifest();

  const std::vector<Base>& bases() const;

  /// Once its bases have theirs: adds its revisions, and its time zone if that is the first.
  void add_dates(bool& has_zone) const;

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
