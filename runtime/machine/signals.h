// Keeps Ctrl-C from cutting a few steps in two.
#pragma once

#include <csignal>
#include <vector>

namespace tariffc {

/// While this lives, a signal that asks the process to end waits, whichever thread it comes to.
class SignalsDeferred {
 public:
  SignalsDeferred();
  SignalsDeferred(const SignalsDeferred&) = delete;
  SignalsDeferred& operator=(const SignalsDeferred&) = delete;
  ~SignalsDeferred();

 private:
  std::vector<std::pair<int, struct sigaction>> earlier_;
};

}  // namespace tariffc
