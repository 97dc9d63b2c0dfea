// Reads and parses a pack's files, its imports, the packs that it builds on, and a run's settings.
#pragma once

#include <deque>
#include <set>

#include "compiler/manifest/manifest.h"
#include "compiler/pack.h"
#include "compiler/pack_files.h"
#include "compiler/syntax/tree.h"

namespace tariffc {

class Loader {
 public:
  /// Gives `pack` its sources, contributors, zone and revisions.
  Loader(const PackFiles& files, Pack& pack);

  syntax::Tree tree;
  std::deque<Manifest> manifests;  ///< The pack's own is first, unless it cannot be read.
  std::vector<const Manifest*> bases_first;

 private:
  /// The file's number, or `none` if it cannot be read or is there already.
  int32_t add_file(const PackFiles& files, size_t contributor, const std::filesystem::path& path,
                   Span named_at = {});
  void parse(int32_t file, syntax::Tree& into);
  void add_pack(const PackFiles& files, size_t contributor, Span named_at);
  void add_base(const PackFiles& files, size_t contributor, const Manifest::Base& base);
  void add_rule_files(const PackFiles& files, size_t contributor);
  void add_module(const syntax::Word& name);
  void add_library();
  void add_settings();
  void add_layout_files();
  void report(Code code, std::string message, Span span, std::string advice = {});

  const PackFiles& files_;
  Pack& pack_;
  Program& program_;
  std::set<std::pair<std::string, std::filesystem::path>> seen_;  ///< With each, its pack's prefix.
  std::vector<std::filesystem::path> open_packs_;
  bool has_zone_ = false;
};

}  // namespace tariffc
