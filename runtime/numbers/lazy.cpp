#include "runtime/numbers/lazy.h"

namespace tariffc {

const Rational& Lazy::exact() const {
  if (!is_put_off_) return exact_;
  const std::lock_guard lock(mutex_);
  if (work_) exact_ = work_();
  work_ = nullptr;
  is_put_off_ = false;
  return exact_;
}

}  // namespace tariffc
