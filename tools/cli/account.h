// The changes that a `diff` found, in words and as JSON.
#pragma once

#include "tools/changes/declarations.h"
#include "tools/cli/json.h"
#include "tools/cli/sides.h"
#include "tools/report/document.h"

namespace tariffc::cli {

class Account {
 public:
  Account(const Sides& sides, const audit::Changes& changes);

  report::Paragraph conclusion() const;

  /// The assumptions, and a table of the changes by section of the document.
  void add_summary(report::Document& document) const;

  /// Each change.
  void add_details(report::Document& document) const;

  void add_to(Json& json) const;

 private:
  const Program& program(size_t side) const { return *sides_.editions[side].program; }
  std::string section_of(const audit::Change& change) const;
  std::string anchor_of(const audit::Change& change) const;
  std::vector<audit::Edit> edits_behind(const audit::Change& change) const;
  void add_change(std::vector<report::Block>& blocks, const audit::Change& change) const;
  void add_witness(std::vector<report::Block>& blocks, const audit::Witness& witness) const;
  Json json_of(const audit::Change& change) const;
  Json json_of(const audit::Proof& proof) const;

  const Sides& sides_;
  const audit::Changes& changes_;
  audit::Declarations declarations_;
  std::vector<audit::Edit> examples_;
  std::vector<const audit::Change*> by_section_;
};

}  // namespace tariffc::cli
