// Runs a generated pack on generated data, and compares what comes out.
#pragma once

#include <map>
#include <random>

#include "runtime/run/request.h"

namespace tariffc::testing {

/// The lines of each input table's CSV, headings first.
using Files = std::map<std::string, std::vector<std::string>>;

struct Results {
  std::vector<std::string> rows;  ///< As printed, and with every value as a fraction.
  std::map<std::string, std::string> rows_by_name;
  std::string messages;
  Statistics statistics;
};

/// A run that is refused has only messages.
Results settle(const Program& program, const Files& files, const std::vector<std::string>& tables,
               bool native, int threads, Budget budget = {});

/// One under which a few lines make a partition, and which sends them to a file about half the time.
Budget tiny_budget(std::mt19937_64& random);

void expect_same(const std::vector<std::string>& found, const std::vector<std::string>& expected);
void expect_same(const Results& found, const Results& expected);

/// Set PROPERTY_SEEDS for a longer search.
uint64_t seeds(uint64_t usual);

}  // namespace tariffc::testing
