#include <gtest/gtest.h>

#include <random>

#include "runtime/input/coverage.h"
#include "runtime/time/stamp.h"

namespace tariffc {
namespace {

Instant instant(std::string_view text) {
  const Stamp stamp = parse_stamp(text).value();
  return stamp.time - stamp.offset.value();
}

TEST(Zones, KnowTheRepeatedAndSkippedHours) {
  const Zone zone = Zone::load("America/New_York").value();
  const Readings repeated = zone.readings(parse_stamp("2018-11-04 01:00").value().time);
  EXPECT_EQ(repeated.count, 2);
  EXPECT_EQ(repeated.first, instant("2018-11-04 05:00Z"));
  EXPECT_EQ(repeated.last, instant("2018-11-04 06:00Z"));
  EXPECT_EQ(zone.readings(parse_stamp("2026-03-08 02:30").value().time).count, 0);
  EXPECT_EQ(format_instant(instant("2050-07-01 12:00Z"), zone), "2050-07-01T08:00:00-04:00");
  for (const char* bad : {"", "Mars/Olympus", "/etc/localtime", "../zoneinfo/UTC", "localtime"})
    EXPECT_FALSE(Zone::load(bad)) << bad;
}

TEST(Zones, CutTimeIntoPeriodsWithNoGapOrOverlap) {
  for (const char* name : {"America/Los_Angeles", "America/Sao_Paulo", "Asia/Kolkata", "America/Havana"}) {
    const Zone zone = Zone::load(name).value();
    for (const Grain grain :
         {Grain{600}, Grain{3600}, Grain{7200}, Grain{5400}, Grain{seconds_per_day}, Grain{0, 3}}) {
      Clock clock(zone);
      Period last = zone.period_at(instant("2017-01-01 00:00Z"), grain);
      for (Instant at = last.start; at < instant("2018-01-01 00:00Z"); at += 600) {
        const Period period = zone.period_at(at, grain);
        const Period cached = clock.period_at(at, grain);
        ASSERT_TRUE(period.holds(at) && (period.start == last.start || period.start == last.end))
            << name << format_instant(at, zone);
        ASSERT_TRUE(cached.start == period.start && cached.end == period.end)
            << name << format_instant(at, zone);
        last = period;
      }
    }
  }
}

TEST(Stamps, ReadTheUsualSpellings) {
  const WallTime afternoon = parse_stamp("2013-07-01T14:30:00").value().time;
  for (const char* text : {"2013-07-01 14:30", "2013/7/1 2:30 PM", "2013-07-01 14:30:00.000"})
    EXPECT_EQ(parse_stamp(text).value().time, afternoon);
  EXPECT_EQ(parse_stamp("1.7.2013 14:30", DateOrder::day_first).value().time, afternoon);
  EXPECT_EQ(parse_stamp("2013-06-30 24:00").value().time, parse_stamp("2013-07-01 12:00 AM").value().time);
  for (const char* bad : {"07/01/2013", "2013-02-29", "2013-07-01 24:01", "2013-07-01 14:30:00.5",
                          "2013-07-01 13:00 PM", "13-07-01"}) {
    EXPECT_FALSE(parse_stamp(bad)) << bad;
  }
}

TEST(Coverage, FindsEveryOverlapInAnyOrder) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    Coverage coverage(0);
    const uint32_t series = coverage.series_of({});
    std::vector<bool> covered(70);
    Instant start = 0;
    for (int row = 0; row < 60; ++row) {
      if (random() % 2 == 0 || start > 60) start = static_cast<Instant>(random() % 60);
      const Instant end = start + 1 + static_cast<Instant>(random() % 3);
      const bool is_free = std::count(covered.begin() + start, covered.begin() + end, true) == 0;
      ASSERT_EQ(coverage.add(series, {start, end}), is_free);
      if (is_free) std::fill(covered.begin() + start, covered.begin() + end, true);
      start = end;
    }
  }
}

}  // namespace
}  // namespace tariffc
