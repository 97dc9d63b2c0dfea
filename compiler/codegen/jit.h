// Compiles kernels for this machine with LLVM ORC. One is enough for a process.
#pragma once

#include <memory>

#include "runtime/run/run.h"

namespace tariffc {

/// Safe to share between threads. LLVM starts when the first kernel is needed, and kernels last as
/// long as this does.
class Jit {
 public:
  Jit();
  ~Jit();

  /// Starts LLVM on another thread, so that the first kernel is ready sooner.
  void warm_up();

  /// For `run`. `observe` is shown the IR of each kernel that is used.
  NativeEngine engine(std::function<void(const std::string&)> observe = nullptr);

  /// The IR that would be compiled.
  std::string ir(const Program& program, const Schedule& schedule, const Compute& step, const Shape& shape);

  static std::string llvm_version();

 private:
  class Session;
  std::unique_ptr<Session> session_;
};

}  // namespace tariffc
