#include "tools/lsp/channel.h"

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <charconv>

#include "runtime/messages/diagnostic.h"
#include "runtime/messages/wording.h"

namespace tariffc::lsp {
namespace {

constexpr std::string_view end_of_headers = "\r\n\r\n";
constexpr size_t longest_headers = 4096;
constexpr size_t longest_message = size_t{64} << 20;

size_t content_length(std::string_view headers) {
  constexpr std::string_view name = "content-length:";
  const size_t at = lower_case(headers).find(name);
  const std::string_view value = at == std::string::npos ? "" : trim(headers.substr(at + name.size()));
  size_t length = 0;
  if (std::from_chars(value.data(), value.data() + value.size(), length).ec != std::errc()) {
    throw Refusal(
        error(Code::usage, "a message has no `Content-Length` header")
            .note("`tariffc lsp` speaks the Language Server Protocol, and is for editors to start"));
  }
  if (length > longest_message) throw Refusal(error(Code::limit, "a message cannot be larger than 64 MiB"));
  return length;
}

}  // namespace

bool Channel::is_ready(std::chrono::milliseconds patience) const {
  pollfd watched{input_, POLLIN, 0};
  return !unread_.empty() || poll(&watched, 1, static_cast<int>(patience.count())) > 0;
}

bool Channel::read_more() {
  std::array<char, 65536> piece{};
  for (;;) {
    pollfd watched{input_, POLLIN, 0};
    poll(&watched, 1, -1);  // Some editors hand over a descriptor that does not block.
    const ssize_t count = read(input_, piece.data(), piece.size());
    if (count < 0 && (errno == EINTR || errno == EAGAIN)) continue;
    if (count > 0) unread_.append(piece.data(), static_cast<size_t>(count));
    return count > 0;
  }
}

std::optional<std::string> Channel::receive() {
  while (unread_.find(end_of_headers) == std::string::npos && unread_.size() < longest_headers) {
    if (!read_more()) return std::nullopt;
  }
  const size_t end = unread_.find(end_of_headers);
  const size_t length =
      content_length(end == std::string::npos ? "" : std::string_view(unread_).substr(0, end));
  const size_t begin = end + end_of_headers.size();
  while (unread_.size() < begin + length) {
    if (!read_more()) return std::nullopt;
  }
  std::string message = unread_.substr(begin, length);
  unread_.erase(0, begin + length);
  return message;
}

void Channel::send(std::string_view message) const {
  output_(fmt::format("Content-Length: {}{}{}", message.size(), end_of_headers, message));
}

}  // namespace tariffc::lsp
