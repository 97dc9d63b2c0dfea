#include "runtime/messages/wording.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "runtime/messages/diagnostic.h"

namespace tariffc {
namespace {

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

/// Edits from `a` to `b`, where swapping two neighbours is one edit.
size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> older(b.size() + 1);
  std::vector<size_t> old(b.size() + 1);
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::optional<std::string> closest(std::string_view word, const std::vector<std::string>& candidates) {
  constexpr size_t longest_word = 100;
  if (word.size() > longest_word) return std::nullopt;
  const std::string wanted = lower_case(word);
  const size_t most_edits = (word.size() + 1) / 3;
  std::optional<std::string> best;
  size_t least = most_edits + 2;
  for (const std::string& candidate : candidates) {
    if (candidate.size() > longest_word) continue;
    const std::string other = lower_case(candidate);
    size_t distance = edit_distance(wanted, other);
    if (distance > most_edits) {
      const bool extends = std::min(wanted.size(), other.size()) >= 4 &&
                           (other.starts_with(wanted) || wanted.starts_with(other));
      if (!extends) continue;
      distance = most_edits + 1;
    }
    if (distance < least) {
      least = distance;
      best = candidate;
    }
  }
  return best;
}

std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates) {
  const auto best = closest(word, candidates);
  return best ? fmt::format("did you mean `{}`?", *best) : "";
}

std::string suggest(std::string_view word, const std::vector<std::string>& candidates,
                    std::string_view plural) {
  if (std::string guess = did_you_mean(word, candidates); !guess.empty()) return guess;
  if (candidates.empty()) return fmt::format("there are no {}", plural);
  return fmt::format("the {} are {}", plural, list_names(candidates));
}

std::string list_words(const std::vector<std::string>& words, std::string_view conjunction, size_t most) {
  std::string text;
  for (size_t i = 0; i < words.size(); ++i) {
    if (i == most) return fmt::format("{} {} {} more", text, conjunction, words.size() - most);
    if (i > 0) text += i + 1 == words.size() ? fmt::format(" {} ", conjunction) : ", ";
    text += words[i];
  }
  return text;
}

std::string list_names(const std::vector<std::string>& names, std::string_view conjunction, size_t most) {
  std::vector<std::string> marked;
  marked.reserve(names.size());
  for (const std::string& name : names) marked.push_back(fmt::format("`{}`", name));
  return list_words(marked, conjunction, most);
}

std::string counted(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string in_quotes(std::string_view text) {
  size_t length = 60;
  if (text.size() <= length) return fmt::format("\"{}\"", text);
  while (length > 0 && continues_character(text[length])) --length;
  return fmt::format("\"{}…\"", text.substr(0, length));
}

size_t character_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  const size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length ||
      !std::ranges::all_of(text.substr(1, length - 1), continues_character)) {
    return 0;
  }
  // Overlong forms, surrogates and code points past U+10FFFF.
  const auto second = static_cast<unsigned char>(text[1]);
  const bool barred = (lead == 0xE0 && second < 0xA0) || (lead == 0xED && second > 0x9F) ||
                      (lead == 0xF0 && second < 0x90) || (lead == 0xF4 && second > 0x8F);
  return barred ? 0 : length;
}

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const auto lead = static_cast<unsigned char>(text[0]);
    const size_t length = character_length(text);
    const bool control = lead < 0x20 || lead == 0x7F ||
                         (length == 2 && lead == 0xC2 && static_cast<unsigned char>(text[1]) < 0xA0);
    const size_t taken = length == 0 || control ? 1 : length;
    result += length == 0 || control ? fmt::format("\\x{:02x}", lead) : std::string(text.substr(0, taken));
    text.remove_prefix(taken);
  }
  return result;
}

size_t count_characters(std::string_view text) {
  return text.size() - static_cast<size_t>(std::ranges::count_if(text, continues_character));
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const size_t length = character_length(text);
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view no_break_space = "\xC2\xA0";
  const auto is_space = [](char byte) { return byte == ' ' || byte == '\t' || byte == '\r'; };
  for (size_t before = 0; before != text.size();) {
    before = text.size();
    while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
    if (text.starts_with(no_break_space)) text.remove_prefix(2);
    if (text.ends_with(no_break_space)) text.remove_suffix(2);
  }
  return text;
}

std::string normalize_heading(std::string_view heading) {
  std::string result;
  for (size_t at = 0; at < heading.size(); ++at) {
    const auto byte = static_cast<unsigned char>(heading[at]);
    if (heading.substr(at).starts_with("\xC2\xA0")) {
      ++at;
    } else if (byte >= 0x80 || std::isalnum(byte) != 0) {
      result += heading[at];
    }
  }
  return lower_case(result);
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& byte : result) {
    if (byte >= 'A' && byte <= 'Z') byte = static_cast<char>(byte - 'A' + 'a');
  }
  return result;
}

void refuse_call(std::string message, std::string advice) {
  throw Refusal(error(Code::usage, std::move(message)).note(std::move(advice)));
}

}  // namespace tariffc
