#include "runtime/machine/signals.h"

#include <atomic>

namespace tariffc {
namespace {

// A handler has no other way to say what it saw.
std::atomic<int> waiting = 0;

}  // namespace

SignalsDeferred::SignalsDeferred() {
  struct sigaction note{};
  note.sa_handler = [](int number) { waiting = number; };
  note.sa_flags = SA_RESTART;
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGQUIT}) {
    struct sigaction earlier{};
    if (sigaction(number, &note, &earlier) == 0) earlier_.emplace_back(number, earlier);
  }
}

SignalsDeferred::~SignalsDeferred() {
  for (const auto& [number, action] : earlier_) sigaction(number, &action, nullptr);
  if (const int number = waiting.exchange(0); number != 0) raise(number);
}

}  // namespace tariffc
