// tariffc for C++ programs. This is the only header that is installed; docs/installing.md has an example.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <iosfwd>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

/// Of the Arrow C stream interface. Any Arrow library defines it.
struct ArrowArrayStream;

namespace tariffc::embedding {
class LoadedPack;
}

#pragma GCC visibility push(default)

namespace tariffc::api {

struct Message {
  std::string severity;  ///< `error`, `warning` or `note`.
  std::string code;      ///< Stable, such as `unit-mismatch`.
  std::string summary;
  std::string file;   ///< The input, or else the rule file, that it points to; empty if neither.
  uint64_t line = 0;  ///< Counts from 1, as an Arrow input's rows do; 0 means the whole.
  std::string text;   ///< All of it, as the command prints it.
};

/// The rules, the data or the call are wrong. `what` has the text of every message.
class Error : public std::runtime_error {
 public:
  Error(const std::string& text, std::vector<Message> all)
      : std::runtime_error(text), messages(std::move(all)) {}

  std::vector<Message> messages;
};

/// Rows of a table. Several inputs can give the same table.
struct Input {
  std::string table;

  /// Anything that `--input` takes, or a stream, which is read once and stays the caller's to release.
  std::variant<std::filesystem::path, ArrowArrayStream*> from;

  std::string name{};  ///< What messages call a stream; `<table>` if this is empty.
};

/// A table to compute. Nothing is written unless the run succeeds.
struct Output {
  std::string table;

  /// Takes CSV, or becomes a stream that the caller must release.
  std::variant<std::ostream*, ArrowArrayStream*> to;

  std::vector<std::string> columns{};  ///< As `--columns`; all rules if this is empty.
};

/// The options of `tariffc run`, by the same names.
struct Options {
  std::string known_at{};
  std::vector<std::string> with{};
  std::string as_of{};
  int threads = 0;  ///< 0 takes every core.
  std::string engine = "jit";
  bool keep_going = false;

  /// Is called now and then while input is read, on any thread. It can stop the run by throwing.
  std::function<void()> poll{};

  std::string memory{};  ///< Such as `1GiB`.
  std::string dates{};   ///< `month/day/year` or `day/month/year`, for inputs whose layout does not say.
};

/// A row that fails a check.
struct Finding {
  std::string table;
  std::string check;
  std::string row;
  std::string message;
  std::string citation;
  std::string file;  ///< Empty for a row of a derived table.
  uint64_t line = 0;
};

struct Outcome {
  std::vector<Finding> findings;
  std::vector<Message> messages;  ///< Has errors only under `keep_going`.
};

/// How an example fared. It passed if there are no failures.
struct Verdict {
  std::string title;
  std::string citation;
  std::vector<Message> failures;
  std::vector<std::string> misprints;
};

/// A cell, or a set of rows, in a derivation.
struct Step {
  std::string name;
  std::string row;  ///< Empty if it is its parent's.
  std::string value;
  bool approximate = false;
  std::string version;  ///< With its citation.
  std::string source;   ///< The file and line of its rule, or of its input.
  std::string formula;
  std::string filled;  ///< The formula with its values in.
  std::vector<std::string> notes;
  std::vector<Step> steps;
};

/// A cell to explain.
struct Question {
  std::string rule;                          ///< Such as `days.uplift`.
  std::map<std::string, std::string> row{};  ///< Its keys and time, by name.
  int depth = 0;                             ///< How many levels of long aggregates and recurrences to open.
};

struct Explanation {
  Step cell;
  std::string text;  ///< As the command prints it.
  std::vector<Message> messages;
};

/// A compiled pack. It does not read its files again, is cheap to copy, and can be shared between threads.
/// The constructor, `with_settings`, `run` and `explain` throw `Error`.
class Pack {
 public:
  /// `name` is a pack's folder, or the name of a pack that ships.
  explicit Pack(const std::filesystem::path& name);

  /// The same pack with other values for some parameters, as `--set` gives them: `{{"rate", "$30/MWh"}}`.
  Pack with_settings(const std::map<std::string, std::string>& values) const;

  std::vector<std::string> tables() const;

  /// The compiler's warnings.
  std::vector<Message> messages() const;

  Outcome run(const std::vector<Input>& inputs, const std::vector<Output>& outputs,
              const Options& options = {}) const;

  /// Runs every example on both evaluators.
  std::vector<Verdict> verify() const;

  Explanation explain(const std::vector<Input>& inputs, const Question& question,
                      const Options& options = {}) const;

 private:
  std::shared_ptr<const embedding::LoadedPack> loaded_;
};

/// The release of the library, such as `0.1.0`.
std::string version();

}  // namespace tariffc::api

#pragma GCC visibility pop
