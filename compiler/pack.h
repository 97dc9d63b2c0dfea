// A compiled pack: its program, and the examples that hold the program to account.
#pragma once

#include <filesystem>
#include <set>

#include "runtime/input/files/input.h"
#include "runtime/program/schedule.h"

namespace tariffc {

/// What an example says a cell is.
struct Figure {
  enum class Is : uint8_t { anything, empty, error, value };

  Is is = Is::anything;
  Rational number;  ///< In base units.
  std::string text;
  std::optional<Rational> step;  ///< For `~0.417`: the cell is rounded to this before comparing.
  Span span;
};

struct ExpectedCell {
  Figure right;
  std::optional<Figure> printed;
};

struct Expectation {
  TableId table = none;
  Span span;
  bool some = false;  ///< The table may have other rows too.
  std::vector<ColumnId> columns;
  std::vector<std::vector<ExpectedCell>> rows;
};

struct Example {
  std::string title;
  std::string citation;
  Span span;
  Dating dating;
  std::vector<Input> inputs;
  std::vector<Expectation> expectations;
  std::vector<std::string> misprints;
};

/// A `[samples.NAME]` section of pack.toml: a run on data that ships with the pack.
struct Sample {
  std::string name;
  std::vector<std::pair<std::string, std::string>> inputs;  ///< Tables, and paths from the pack's folder.
  std::vector<std::string> tables;                          ///< To compute; all that can be if this is empty.
  std::vector<std::string> with;
  std::string as_of;
};

/// A name as written, and the name in the declaration that it stands for.
struct Use {
  Span span;
  Span declaration;
  bool implicit = false;  ///< Both are declarations: of columns that are matched because they share a name.

  auto operator<=>(const Use&) const = default;
};

/// Where the files of a pack, and of those that it builds on, were found.
struct Listings {
  /// A pack's folder, and its rule files.
  using Listing = std::pair<std::filesystem::path, std::vector<std::filesystem::path>>;

  Listing own;
  std::map<std::pair<std::filesystem::path, std::string>, Listing>
      bases;                                   ///< By the folder that names each, and that name.
  std::vector<std::filesystem::path> layouts;  ///< The files that `--layout` gave.
};

struct Pack {
  Program program;
  std::vector<Example> examples;
  std::vector<Example> base_examples;  ///< Those of the packs that it builds on, if they were asked for.
  std::vector<std::pair<Example, Diagnostics>> void_examples;  ///< Those of them that no longer compile.
  std::vector<Sample> samples;
  Diagnostics diagnostics;  ///< With any error among these, the rest is not fit to run.
  Listings listings;
  std::set<Use> uses;  ///< With errors, those that the checker got to.
};

}  // namespace tariffc
