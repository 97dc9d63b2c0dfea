#include "runtime/numbers/lazy.h"
#include <map>
#include <vector>

namespace tariffc {

const Rational& Lazy::exact() const {
  const Rational* known = exact_;
  if (known != nullptr) return *known;
  auto number = std::make_unique<const Rational>(recipe_->work(which_));
  return exact_.compare_exchange_strong(known, number.get()) ? *number.release() : *known;
}

SharedLazy worked_out(Rational number) { return std::make_shared<const Lazy>(std::move(number)); }

SharedLazy put_off(Estimate near, std::function<Rational(uint64_t)> work) {
  struct Single {
    Single(Estimate near, Recipe given) : recipe(std::move(given)), number(near, &recipe, 0) {}

    Recipe recipe;
    Lazy number;
  };
  const auto single = std::make_shared<const Single>(near, Recipe{std::move(work)});
  return {single, &single->number};
}

void loosen(std::span<SharedLazy> numbers) {
  std::map<const Recipe*, std::vector<SharedLazy*>> batches;
  for (SharedLazy& number : numbers) {
    if (number->recipe_ == nullptr) continue;
    if (!number->is_put_off()) {
      number = worked_out(number->exact());
    } else if (number->recipe_->narrow) {
      batches[number->recipe_].push_back(&number);
    }
  }
  for (const auto& [recipe, some] : batches) {
    std::vector<uint64_t> which(some.size());
    for (size_t i = 0; i < some.size(); ++i) which[i] = (*some[i])->which_;
    LazyBatch batch(recipe->narrow(which));
    for (size_t i = 0; i < some.size(); ++i) *some[i] = batch.add((*some[i])->estimate, which[i]);
  }
}

Backlog::Claim Backlog::claim(size_t bytes) const {
  *bytes_ += bytes;
  return {nullptr, [all = bytes_, bytes](const void*) { *all -= bytes; }};
}

}  // namespace tariffc
