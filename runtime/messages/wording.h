// The small pieces that messages are worded from.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tariffc {

/// The candidate that `word` is most likely a misspelling of.
std::optional<std::string> closest(std::string_view word, const std::vector<std::string>& candidates);

/// "did you mean `x`?", or nothing if no candidate is close.
std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates);

/// As `did_you_mean`, but falls back on "the `plural` are `a` and `b`".
std::string suggest(std::string_view word, const std::vector<std::string>& candidates,
                    std::string_view plural);

/// "a, b and c".
std::string list_words(const std::vector<std::string>& words, std::string_view conjunction = "and",
                       size_t most = 30);
/// "`a`, `b` and `c`".
std::string list_names(const std::vector<std::string>& names, std::string_view conjunction = "and",
                       size_t most = 30);

/// "1 row", "2 rows".
std::string counted(uint64_t count, std::string_view noun);

/// Text from a user's file in double quotes, cut short if it is long.
std::string in_quotes(std::string_view text);

/// Spells out control characters and broken UTF-8, so that text cannot drive a terminal.
std::string printable(std::string_view text);

/// The length of the UTF-8 character that starts `text`, or 0 if none does.
size_t character_length(std::string_view text);
size_t count_characters(std::string_view text);
bool is_utf8(std::string_view text);
std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);

/// A heading without case, spaces or punctuation.
std::string normalize_heading(std::string_view heading);

/// Throws a `Refusal` for a wrong call, from the command line or from a program.
[[noreturn]] void refuse_call(std::string message, std::string advice = {});

}  // namespace tariffc
