// Gives each distinct text a number, so that cells and native code deal in integers only.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace tariffc {

/// Safe to share between threads. The numbers depend on timing, so only their equality means anything.
class Texts {
 public:
  /// `known` get the numbers 0, 1, 2 and so on.
  explicit Texts(const std::vector<std::string>& known);
  ~Texts();

  int64_t number_of(std::string_view text);
  const std::string& operator[](int64_t number) const;

 private:
  struct Store;
  std::unique_ptr<Store> store_;
};

}  // namespace tariffc
