// The protocol's framing: each message follows a `Content-Length` header.
#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>

namespace tariffc::lsp {

class Channel {
 public:
  Channel(int input, std::function<void(std::string_view)> output)
      : input_(input), output_(std::move(output)) {}

  /// Whether `receive` has something to go on, within `patience`.
  bool is_ready(std::chrono::milliseconds patience) const;

  /// Nothing once the input has ended. Throws a `Refusal` if it is not framed.
  std::optional<std::string> receive();
  void send(std::string_view message) const;

 private:
  bool read_more();

  int input_;
  std::function<void(std::string_view)> output_;
  std::string unread_;
};

}  // namespace tariffc::lsp
