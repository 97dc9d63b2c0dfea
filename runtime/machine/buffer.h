// A vector that does not clear the elements that it grows by, for those about to be written anyway.
#pragma once

#include <memory>
#include <vector>

namespace tariffc {

template <class T>
struct Uncleared : std::allocator<T> {
  template <class U>
  void construct(U* place) {
    new (place) U;
  }
  template <class U, class From>
  void construct(U* place, From&& from) {
    new (place) U(std::forward<From>(from));
  }
};

template <class T>
using Buffer = std::vector<T, Uncleared<T>>;

}  // namespace tariffc
