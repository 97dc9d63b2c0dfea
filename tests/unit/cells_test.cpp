// The quick readers and writers of cells must agree with the plain ones on any text.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <random>

#include "runtime/input/cells/numbers.h"
#include "runtime/input/cells/short_figures.h"
#include "runtime/input/cells/stamps.h"
#include "runtime/output/digits.h"

namespace tariffc {
namespace {

Grid column_of(const std::vector<std::string>& texts) {
  Grid grid{.width = 1};
  for (const std::string& text : texts) {
    const auto begin = static_cast<uint32_t>(grid.chunk.size());
    grid.chunk.append(text);
    grid.add({begin, begin + static_cast<uint32_t>(text.size())});
    grid.origins.emplace_back();
  }
  return grid;
}

TEST(Cells, QuickFiguresAgreeWithThePlainParser) {
  std::mt19937 random(1);
  constexpr std::string_view alphabet = "0123456789012345678901234567890123456789000..--e+/: \xC3";
  size_t short_ones = 0;
  size_t long_ones = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    std::vector<std::string> texts(43);
    for (std::string& text : texts) {
      for (size_t length = random() % (trial % 2 == 0 ? 11 : 26); length > 0; --length)
        text += alphabet[random() % alphabet.size()];
    }
    const Grid grid = column_of(texts);
    Vector cells(texts.size());
    NumberCells numbers(cells, 1, static_cast<int>(random() % 7));
    std::vector<bool> is_read(texts.size(), true);
    FigureColumn column{grid.column(0), numbers.places(), cells.values.data()};
    read_short_figures({&column, 1}, '.');
    const std::vector<RowIndex>& left = column.left;
    for (const RowIndex row : left) is_read[row] = numbers.store(row, grid.at(row, 0), '.');
    numbers.finish();
    short_ones += texts.size() - left.size();
    long_ones += static_cast<size_t>(std::ranges::count(is_read, true)) - (texts.size() - left.size());
    for (size_t row = 0; row < texts.size(); ++row) {
      const auto expected = parse_decimal(texts[row]);
      ASSERT_TRUE(expected || !is_read[row]) << texts[row];
      ASSERT_EQ(cells.get(row).number, is_read[row] ? expected->value() : 0) << texts[row];
    }
  }
  EXPECT_GT(short_ones, 10'000);
  EXPECT_GT(long_ones, 5'000);
}

TEST(Cells, OneOddCellAmongUniformFiguresIsNotMisread) {
  std::mt19937 random(3);
  constexpr std::string_view alphabet = "0123456789..--+/: ";
  size_t odd_ones_read = 0;
  for (int trial = 0; trial < 20'000; ++trial) {
    const int places = trial % 7;
    std::vector<std::string> texts(8);
    for (std::string& text : texts) {
      text = (places < 6 && random() % 2 == 0 ? "-" : "") + std::to_string(random() % 10) +
             (places > 0 ? "." : "");
      for (int place = 0; place < places; ++place) text += static_cast<char>('0' + (random() % 10));
    }
    const size_t odd_row = random() % texts.size();
    std::string& odd = texts[odd_row];
    for (size_t edits = 1 + (random() % 2); edits > 0; --edits)
      odd.replace(random() % (odd.size() + 1), random() % 3, random() % 3,
                  alphabet[random() % alphabet.size()]);
    const Grid grid = column_of(texts);
    std::vector<int64_t> values(texts.size());
    FigureColumn column{grid.column(0), places, values.data()};
    read_short_figures({&column, 1}, '.');
    ASSERT_TRUE(column.left.empty() || column.left == std::vector<RowIndex>{static_cast<RowIndex>(odd_row)})
        << odd;
    odd_ones_read += column.left.empty() ? 1 : 0;
    for (size_t row = 0; row < texts.size(); ++row) {
      const bool is_left = row == odd_row && !column.left.empty();
      const auto expected = parse_decimal(texts[row]);
      ASSERT_TRUE(expected || is_left) << texts[row];
      ASSERT_EQ(values[row], is_left ? Rational(0) : expected->value() * power_of_ten(places)) << texts[row];
    }
  }
  EXPECT_GT(odd_ones_read, 2'000);
}

TEST(Cells, RememberedDaysAgreeWithThePlainParser) {
  std::mt19937 random(2);
  const Zone zone = Zone::load("America/New_York").value();
  const std::array<std::string, 6> suffixes{"", "Z", "-05:00", "+0130", " PM", " EST"};
  std::vector<std::string> texts(60'000);
  for (std::string& text : texts) {
    text = fmt::format("2024-{}-{:02}{}{:02}:{:02}", random() % 2 == 0 ? "03" : "11", 1 + (random() % 14),
                       random() % 2 == 0 ? 'T' : ' ', random() % 26, random() % 62);
    if (random() % 2 == 0) text += fmt::format(":{:02}", random() % 62);
    text += suffixes[random() % suffixes.size()];
    if (random() % 8 == 0) text[random() % text.size()] = "0:9/ A"[random() % 6];
  }
  const Grid grid = column_of(texts);
  const Layout layout;
  StampCells stamps(zone, layout);
  KnownDays days;
  size_t recalled = 0;
  for (size_t row = 0; row < texts.size(); ++row) {
    const Readings expected = stamps.read(grid.at(row, 0), "", std::nullopt, false);
    if (Instant found = 0; days.find(grid.at(row, 0), found)) {
      ASSERT_EQ(std::pair(1, found), std::pair(expected.count, expected.first)) << texts[row];
      ++recalled;
    } else if (expected.count > 0) {
      days.add(grid.at(row, 0), expected.first, zone);
    }
  }
  EXPECT_GT(recalled, 10'000);
}

TEST(Cells, DigitsAgreeWithThePlainWriter) {
  std::mt19937_64 random(3);
  for (int trial = 0; trial < 200; ++trial) {
    std::array<uint64_t, Digits::capacity> counts{};
    for (uint64_t& count : counts) {
      const uint64_t step = powers_of_ten[random() % 12];
      count = (random() >> (random() % 64)) % Digits::limit / step * step;
    }
    Digits digits;
    digits.find(counts);
    for (size_t i = 0; i < counts.size(); ++i) {
      const int least = static_cast<int>(random() % 10);
      std::array<char, 18> text{};
      ASSERT_EQ(std::string(text.data(), digits.put(text.data(), i, least)),
                format_decimal(Rational(counts[i]) / 1'000'000'000, least));
    }
  }
}

}  // namespace
}  // namespace tariffc
