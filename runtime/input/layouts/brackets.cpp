#include "runtime/input/layouts/brackets.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "runtime/messages/wording.h"
#include "runtime/program/currencies.h"

namespace tariffc {
namespace {

constexpr size_t longest_bracket = 100;

/// Stands for whichever currency the column is in.
const std::string any_currency = "\u00A4";

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, word) > 0;
}

bool is_time(const std::string& base) { return base == "h" || base == "month"; }

void multiply(Unit& unit, const Unit& by, int exponent) {
  unit.factor *= power(by.factor, exponent);
  for (const auto& [base, own] : by.dimension) unit.dimension[base] += own * exponent;
  std::erase_if(unit.dimension, [](const auto& base) { return base.second == 0; });
}

/// Signs of currencies and strokes are words of their own.
std::vector<std::string> words_of(std::string_view text) {
  std::vector<std::string> words{""};
  while (!text.empty()) {
    const size_t sign = text.starts_with("\u00A2") ? 2
                        : text.starts_with('/')    ? 1
                                                   : currency_sign_of(text).size();
    if (sign > 0) words.insert(words.end(), {std::string(text.substr(0, sign)), ""});
    const bool parts =
        std::string_view(" *-_,:;").find(text[0]) != std::string_view::npos && !text.starts_with(",000");
    if (sign == 0 && parts) words.emplace_back();
    if (sign == 0 && !parts && text[0] != '\'' && text[0] != ',' && text[0] != '.') words.back() += text[0];
    text.remove_prefix(std::max<size_t>(sign, 1));
  }
  std::erase(words, "");
  return words;
}

/// `k` and `m` count only beside a currency, and `M` never: accountants use it for thousands, and others for
/// millions.
std::optional<Rational> scale_named(const std::string& word, bool has_currency) {
  const std::string lower = lower_case(word);
  if (is_one_of(lower, {"000", "000s", "1000", "1000s", "x1000", "thousand", "thousands"}) ||
      (has_currency && lower == "k"))
    return 1000;
  if (is_one_of(lower, {"million", "millions", "mn", "mio"}) ||
      (has_currency && (word == "m" || lower == "mm")))
    return 1'000'000;
  if (is_one_of(lower, {"billion", "billions", "bn"})) return 1'000'000'000;
  return std::nullopt;
}

std::optional<Unit> word_as_unit(const Program& program, const std::string& word, bool is_rate) {
  if (auto unit = unit_named(program, word)) return unit;
  const std::string lower = lower_case(word);
  const auto hundredth = [](const std::string& currency) { return Unit{"", {{currency, 1}}, {1, 100}}; };
  if (is_one_of(lower, {"cent", "cents", "ct", "\u00A2"}) || (is_rate && word == "c"))
    return hundredth(any_currency);
  if (lower == "pence" || (is_rate && word == "p")) return hundredth("\u00A3");
  if (is_one_of(lower, {"dollar", "dollars", "usd", "aud", "cad", "nzd", "sgd"}))
    return unit_named(program, "$");
  if (is_one_of(lower, {"euro", "euros", "eur"})) return unit_named(program, "\u20AC");
  if (is_one_of(lower, {"percent", "pct"})) return unit_named(program, "%");
  if (is_one_of(lower, {"hr", "hrs", "hours"})) return unit_named(program, "h");
  if (is_one_of(lower, {"mo", "months", "days", "minutes"}))
    return unit_named(program, lower[1] == 'o' ? "month" : lower[0] == 'd' ? "day" : "min");
  return lower == "yr" ? unit_named(program, "year") : std::nullopt;
}

/// Of the units and currencies that a pack may well not have.
bool looks_like_unit(const std::string& word) {
  std::string lower = lower_case(word);
  if (!currency_sign_of(word).empty() ||
      is_one_of(lower, {"mills", "hundreds", "lakh", "crore", "dth", "ccf", "mcf", "therms", "bps", "pu",
                        "öre", "øre"}) ||
      is_one_of(word, {"CHF", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "RON", "INR", "Rs", "CNY", "BRL",
                       "MXN", "ZAR", "KRW", "TRY", "kr"}))
    return true;
  if (lower.size() > 1 && std::string_view("kmgt").find(lower[0]) != std::string_view::npos)
    lower.erase(0, 1);
  return is_one_of(lower, {"w", "wh", "whr", "j", "va", "vah", "var", "varh", "eur", "usd", "gbp"}) &&
         word.size() > 1;
}

struct Reading {
  std::optional<Unit> unit;
  Rational scale = 1;
  bool is_whole = true;  ///< It has no other words.
  bool is_obscure = false;
};

Reading read_words(const Program& program, std::string_view text) {
  if (auto unit = unit_named(program, text)) return {unit};
  Reading reading;
  std::vector<std::string> words = words_of(text);
  // As in `k Wh` and `M-Wh`.
  for (size_t at = 0; at + 1 < words.size(); ++at) {
    if (!is_one_of(words[at], {"k", "K", "M", "G"}) || !unit_named(program, words[at] + words[at + 1]))
      continue;
    words[at] += words[at + 1];
    words.erase(words.begin() + static_cast<ptrdiff_t>(at) + 1);
  }
  const bool is_rate = std::ranges::count(words, "/") + std::ranges::count(words, "per", lower_case) > 0;
  const bool has_currency =
      std::ranges::any_of(words, [](const std::string& it) { return !currency_sign_of(it).empty(); });
  Unit unit{std::string(text)};
  int exponent = 1;
  bool has_unit = false;
  bool lacks_unit = false;  // After a stroke.
  for (const std::string& word : words) {
    const auto part = word_as_unit(program, word, is_rate);
    // A time among other words is that of the rows, as in "5 min" and "day ahead".
    const bool is_aside = part && exponent == 1 && (!has_unit || !reading.is_whole) &&
                          part->dimension.size() == 1 && is_time(part->dimension.begin()->first);
    if (word == "/" || lower_case(word) == "per") {
      exponent = -1;
      lacks_unit = true;
    } else if (const auto scale = scale_named(word, has_currency)) {
      reading.scale *= power(*scale, exponent);
    } else if (part && !is_aside) {
      reading.is_obscure = reading.is_obscure || (exponent == -1 && !has_unit);
      multiply(unit, *part, exponent);
      has_unit = true;
      lacks_unit = false;
    } else if (!is_one_of(lower_case(word), {"in", "of", "us", "x"})) {
      reading.is_whole = false;
      reading.is_obscure = reading.is_obscure || looks_like_unit(word) || (has_unit && lacks_unit) ||
                           (has_currency && word == "M") ||
                           (word.size() > 1 && word.find_first_not_of("x10^") == std::string::npos &&
                            word.find('1') != std::string::npos && word != "10");
    }
  }
  if (has_unit) reading.unit = unit;
  return reading;
}

/// `UTC+1` as `UTC+01:00`. Empty if `text` is not the name of a zone.
std::string zone_in(std::string_view text) {
  std::string name(text);
  std::erase(name, ' ');
  const std::string lower = lower_case(name);
  if (is_one_of(lower, {"utc", "gmt", "z", "zulu", "utctime"})) return "UTC";
  if ((lower.starts_with("utc") || lower.starts_with("gmt")) && (name[3] == '+' || name[3] == '-')) {
    std::string digits = name.substr(4);
    std::erase(digits, ':');
    if (digits.size() % 2 == 1) digits.insert(0, 1, '0');
    digits.resize(std::max<size_t>(digits.size(), 4), '0');
    return fmt::format("UTC{}{}", name[3], digits.insert(2, 1, ':'));
  }
  if (is_one_of(lower, {"local", "localtime", "prevailing"})) return "local";
  if (lower.find("standard") != std::string::npos || lower.find("daylight") != std::string::npos)
    return std::string(text);
  const auto is_abbreviation = [](std::string_view it) {
    return it.size() >= 2 && it.size() <= 4 && it.ends_with('T') &&
           it.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ") == std::string_view::npos &&
           !is_one_of(it, {"RT", "DT", "NET", "TEXT", "INT"});
  };
  const size_t stroke = name.find('/');
  if (is_abbreviation(name.substr(0, stroke)) &&
      (stroke == std::string::npos || is_abbreviation(name.substr(stroke + 1))))
    return name;
  return stroke != std::string::npos && std::isupper(static_cast<unsigned char>(name[0])) != 0 &&
                 name.size() > 8 && Zone::load(name)
             ? name
             : "";
}

}  // namespace

std::optional<Unit> unit_named(const Program& program, std::string_view name) {
  constexpr size_t longest_name = 100;
  if (name.size() > longest_name) return std::nullopt;
  Unit unit{std::string(name)};
  int sign = 1;
  for (size_t at = 0; at <= name.size();) {
    const size_t end = std::min(name.find_first_of("/*-", at), name.size());
    const std::string part(trim(name.substr(at, end - at)));
    // Publishers write `KW` and `MWHR`, but `mW` is not `MW`.
    auto known = program.units.find(part);
    if (known == program.units.end() || part == "USD")
      known = program.units.find(std::string(sign_of_code(part)));
    if (std::string lower = lower_case(part);
        known == program.units.end() && lower.size() > 1 && !part.starts_with("mW")) {
      if (lower.ends_with("whr")) lower.pop_back();
      known =
          std::ranges::find(program.units, lower, [](const auto& each) { return lower_case(each.first); });
    }
    if (known == program.units.end()) return std::nullopt;
    multiply(unit, known->second, sign);
    if (unit.name[end] == '/') sign = -1;
    at = end + 1;
  }
  return unit;
}

std::optional<Unit> unit_for(const Program& program, std::string_view name, const Unit& declared) {
  if (name == (declared.name.empty() ? "number" : declared.name)) return declared;
  const Brackets brackets(program, fmt::format("({})", name));
  return brackets.bare.empty() && brackets.zone.empty() ? brackets.fit(program, declared, false, false)
                                                        : std::nullopt;
}

Brackets::Brackets(const Program& program, std::string_view heading) : bare(heading) {
  for (size_t open = 0; (open = heading.find_first_of("([", open)) != std::string_view::npos; ++open) {
    const size_t close = heading.find_first_of("([)]", open + 1);
    if (close == std::string_view::npos) break;
    if (close - open > longest_bracket || heading[close] == '(' || heading[close] == '[') continue;
    const std::string_view inside = trim(heading.substr(open + 1, close - open - 1));
    const Reading reading = read_words(program, inside);
    const std::string named_zone = reading.unit ? "" : zone_in(inside);
    if (reading.is_obscure && named_zone.empty()) obscure = inside;
    if (reading.unit) unit = reading.unit;
    if (!named_zone.empty()) zone = named_zone;
    scale *= reading.scale;
    const bool is_understood = !named_zone.empty() || (reading.is_whole && !reading.is_obscure &&
                                                       (reading.unit || reading.scale != 1));
    if (is_understood && close + 1 == heading.size()) bare = trim(heading.substr(0, open));
  }
  if (!unit && heading.ends_with('%')) unit = unit_named(program, "%");
  const std::vector<std::string> words = words_of(heading);
  // As in `start_utc`, `HourUTC` and `GMTIntervalEnd`.
  const auto says_utc = [](const std::string& word) {
    return is_one_of(lower_case(word), {"utc", "gmt"}) ||
           std::ranges::any_of(std::array{"UTC", "GMT", "Utc"}, [&](const char* name) {
             return word.size() > 4 &&
                    ((word.ends_with(name) &&
                      std::islower(static_cast<unsigned char>(word[word.size() - 4])) != 0) ||
                     (word.starts_with(name) && std::islower(static_cast<unsigned char>(word[4])) != 0));
           });
  };
  if (zone.empty() && std::ranges::any_of(words, says_utc)) zone = "UTC";
}

std::optional<Unit> Brackets::fit(const Program& program, const Unit& declared, bool is_listed,
                                  bool is_hourly) const {
  if (!obscure.empty()) return std::nullopt;
  Unit said = unit.value_or(declared);
  const auto currency = std::ranges::find_if(
      program.currencies, [&](const std::string& it) { return declared.dimension.contains(it); });
  const bool is_money = currency != program.currencies.end();
  if (auto cents = said.dimension.extract(any_currency); cents && is_money)
    said.dimension[*currency] += cents.mapped();
  said.factor *= scale;
  if (said.dimension == declared.dimension) return said;
  if (!is_listed) return std::nullopt;
  const auto times = [&](const Rational& ratio) {
    return Unit{said.name, declared.dimension, declared.factor * ratio};
  };
  const auto has_only_time = [](const Unit& it) {
    return std::ranges::all_of(it.dimension, [](const auto& base) { return is_time(base.first); });
  };
  if (declared.dimension.empty() ||
      (!said.dimension.empty() && has_only_time(said) && !has_only_time(declared)))
    return times(scale);
  if (is_money && said.dimension == Dimension{{*currency, 1}}) return times(said.factor);
  Unit ratio = said;
  multiply(ratio, declared, -1);
  if (ratio.dimension.size() != 1 || !has_only_time(ratio) || std::abs(ratio.dimension.begin()->second) != 1)
    return std::nullopt;
  // What is left of the ratio is a power of ten, and the hours of a day or the months of a year.
  for (const Rational& time : std::initializer_list<Rational>{1, 24, {1, 24}, 12, {1, 12}}) {
    const Rational rest = ratio.factor / time;
    if (rest == power(10, static_cast<int>(std::lround(std::log10(rest.get_d())))) &&
        (is_money || (is_hourly && time == 1)))
      return times(rest);
  }
  return std::nullopt;
}

std::pair<std::optional<Zone>, std::string> zone_named(const std::string& name, const Zone& of_pack,
                                                       const std::optional<Zone>& of_layout) {
  const auto zone = name.starts_with("UTC") || name.size() > 9 ? Zone::load(name) : std::nullopt;
  const auto offset_of = [](const Zone& it) { return it.stretch_at(recently).offset; };
  if (zone && of_layout && offset_of(*zone) != offset_of(*of_layout))
    return {std::nullopt,
            fmt::format("is in {} by its heading, but in {} by its layout", name, of_layout->name())};
  if (of_layout || name == "local") return {of_layout, ""};
  if (zone) return {zone, ""};
  const auto is_known = [&](const std::string& abbreviation) {
    return of_pack.offset_named(abbreviation, recently).has_value();
  };
  const size_t stroke = name.find('/');
  const bool is_prevailing = name.size() == 2 || (name.size() == 3 && name[1] == 'P');
  if (stroke != std::string::npos ? is_known(name.substr(0, stroke)) && is_known(name.substr(stroke + 1))
      : is_prevailing             ? is_known(name.substr(0, 1) + "ST")
                                  : is_known(name) && of_pack.stretch_at(recently).period.end == end_of_time)
    return {};
  return {std::nullopt,
          is_known(name)
              ? fmt::format("is headed {}, which may be kept all year or follow the clocks of {}", name,
                            of_pack.name())
              : fmt::format("is headed {}, which is no name for the time in {}", name, of_pack.name())};
}

}  // namespace tariffc
