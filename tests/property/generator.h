// Makes well-typed packs and awkward data from a seed.
#pragma once

#include <map>
#include <random>
#include <string>
#include <vector>

namespace tariffc::testing {

class Generator {
 public:
  explicit Generator(uint64_t seed) : random_(seed) {}

  static const char* manifest();

  /// `row_only` keeps to rules that let table `t` stream.
  std::string rules(bool row_only);

  /// The lines of each input table's CSV, headings first.
  std::map<std::string, std::vector<std::string>> data(size_t rows_per_series, bool with_gaps);

  /// A formula of the numbers `a`, `b` and `c` alone, made of the operations that are exact.
  std::string plain_formula(int depth);

  size_t below(size_t limit) { return random_() % limit; }
  bool chance(size_t percent) { return below(100) < percent; }
  std::mt19937_64& random() { return random_; }

 private:
  template <class T>
  T pick(const std::vector<T>& choices) {
    return choices[below(choices.size())];
  }

  /// Fills each `N` and `B` in a pattern with a number and a boolean.
  std::string fill(const std::string& pattern, int depth);
  std::string number(int depth);
  std::string boolean(int depth);
  std::string rule(const std::string& name, const std::string& formula);
  std::string figure(size_t wildness, size_t places);

  std::mt19937_64 random_;
  std::vector<std::string> numbers_;
  std::vector<std::string> booleans_;
  bool exact_only_ = false;
};

}  // namespace tariffc::testing
