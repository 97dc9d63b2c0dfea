// Where a command's data and messages go.
#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "runtime/messages/diagnostic.h"

namespace tariffc::cli {

enum class Status : uint8_t {
  well = 0,
  findings = 1,  ///< A failed check or example, or a difference.
  wrong = 2,     ///< The rules, the data or the call are wrong.
};

/// A warning that has been reported.
struct Warning {
  std::string text;
  std::string json;
};

struct Console {
  std::function<void(std::string_view)> out;
  std::function<void(std::string_view)> err;
  bool out_is_terminal = false;
  bool err_is_terminal = false;
  bool json = false;  ///< Messages are JSON, one to a line.

  /// Every one so far: for pages, records and `--strict`.
  std::shared_ptr<std::vector<Warning>> warnings = std::make_shared<std::vector<Warning>>();

  void report(const Diagnostics& diagnostics, const Sources& sources = {}) const;

  /// Writes to `out`. On a terminal, control characters other than line feeds are spelt out.
  void show(std::string_view text) const;

  static bool wants_colour(bool is_terminal);
};

}  // namespace tariffc::cli
