#include "runtime/tables/texts.h"

#include <tbb/concurrent_vector.h>

#include <mutex>
#include <unordered_map>

namespace tariffc {

struct Texts::Store {
  tbb::concurrent_vector<std::string> texts;  // Never moves its elements, so reading needs no lock.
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
  store_->numbers.emplace(*store_->texts.emplace_back(text), number);
  return number;
}

const std::string& Texts::operator[](int64_t number) const {
  return store_->texts[static_cast<size_t>(number)];
}

}  // namespace tariffc
