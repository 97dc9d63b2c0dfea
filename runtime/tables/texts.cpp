#include "runtime/tables/texts.h"

#include <array>
#include <bit>
#include <mutex>
#include <unordered_map>

namespace tariffc {

struct Texts::Store {
  /// Each block is twice as long as the last, and never moves, so reading needs no lock.
  std::string& at(int64_t number) {
    const auto place = static_cast<uint64_t>(number) + 1;
    std::vector<std::string>& block = blocks[static_cast<size_t>(std::bit_width(place >> 1))];
    if (block.empty()) block.resize(std::bit_floor(place));
    return block[place - std::bit_floor(place)];
  }

  std::array<std::vector<std::string>, 64> blocks;
  std::unordered_map<std::string_view, int64_t> numbers;
  std::mutex mutex;
};

Texts::Texts(const std::vector<std::string>& known) : store_(std::make_unique<Store>()) {
  for (const std::string& text : known) number_of(text);
}

Texts::~Texts() = default;

int64_t Texts::number_of(std::string_view text) {
  const std::lock_guard lock(store_->mutex);
  if (const auto found = store_->numbers.find(text); found != store_->numbers.end()) return found->second;
  const int64_t number = std::ssize(store_->numbers);
  store_->numbers.emplace(store_->at(number) = text, number);
  return number;
}

const std::string& Texts::operator[](int64_t number) const { return store_->at(number); }

}  // namespace tariffc
