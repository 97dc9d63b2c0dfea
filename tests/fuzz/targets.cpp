#include "tests/fuzz/targets.h"

#include <zip.h>

#include <cstdio>

#include "compiler/compile.h"
#include "runtime/input/cells/figures.h"
#include "runtime/input/cells/hours.h"
#include "runtime/input/cells/numbers.h"
#include "runtime/input/cells/short_figures.h"
#include "runtime/input/files/workbook.h"
#include "runtime/messages/render.h"
#include "runtime/output/csv.h"
#include "runtime/run/run.h"

namespace tariffc::testing {
namespace {

void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "it is not so that %s\n", what);
  std::abort();
}

/// Takes the text before the next form feed.
std::string_view take_part(std::string_view& data) {
  const std::string_view part = data.substr(0, data.find('\f'));
  data.remove_prefix(std::min(part.size() + 1, data.size()));
  return part;
}

Pack compile_texts(std::string_view rules, std::string_view manifest) {
  return compile({"", {"rules.tariff"}, [&](const std::filesystem::path& path) {
                    if (path != "rules.tariff" && path != "pack.toml")
                      throw Refusal(error(Code::bad_file, "no such file"));
                    return std::string(path == "rules.tariff" ? rules : manifest);
                  }});
}

/// A rule file, and perhaps a pack.toml after a form feed.
void rules(std::string_view data) {
  const std::string_view text = take_part(data);
  const Pack pack = compile_texts(text, data.empty() ? "name = \"t\"\ntime_zone = \"UTC\"\n" : data);
  require(render(pack.diagnostics, pack.program.sources).empty() == pack.diagnostics.empty(),
          "each message has a text");
}

const Pack& pack_of_layouts() {
  static const Pack pack = compile_texts(R"(
    enum kind { firm, spot }
    table t {
      key node: text
      time start every hour
      input a: MW
      input b: $ optional
      input c: boolean default false
      input d: date optional
      input e: kind optional
    })",
                                         R"(
    name = "t"
    time_zone = "America/New_York"
    layouts.ending = { table = "t", stamps = "ending", dates = "month/day/year", repeated_hour = "by order", columns.start = "Stamp" }
    layouts.hours = { table = "t", hour_ending = "HE", repeated_hour = "hour 25", columns.start = "Date", skip.node = "x" }
    layouts.wide = { table = "t", measure_column = "Kind", value_column = "HE {hour_ending}", title.start = "{}" }
    layouts.nodes = { table = "t", columns.start = "At", columns.a = "{node} load", zone_column = "Zone" }
    layouts.report = { table = "t", records = "C/H/D/T", hour_ending = "HE", title.start = "Date: {}", constants.node = "n" }
    layouts.tables = { table = "t", records = "C/I/D", stamps = "ending", columns.start = "SETTLEMENTDATE" }
    layouts.clock = { table = "t", time_column = "Time", columns.start = "Day [CET]", footer = "Source", no_value = "-" }
    layouts.periods = { table = "t", interval_column = "Period", repeated_hour = "counted", columns.start = "Day", columns.a = { heading = "Use", occurrence = 2 } }
    layouts.bare = { table = "t", headings = ["node", "start", "a"] })");
  require(!has_errors(pack.diagnostics), "the pack compiles");
  return pack;
}

/// The table as CSV, or nothing if the input is refused.
std::optional<std::string> read_table(Input input) {
  const Program& program = pack_of_layouts().program;
  input.table = program.find_table("t");
  Output output{input.table, program.identity_of(input.table)};
  std::ranges::copy(program.columns_of(input.table, Role::input), std::back_inserter(output.columns));
  std::string text = csv_line(program.names_of(output.columns));
  Request request{.inputs = {std::move(input)}, .outputs = {output}, .threads = 1};
  request.receive = [&](const Context& context, size_t, Slice slice) -> InOrder {
    return [&text, rows = csv_rows(context, output.columns, slice)] { text += rows; };
  };
  try {
    if (run(program, request, nullptr).errors.empty()) return text;
  } catch (const Refusal& refusal) {
    require(!render(refusal.diagnostics, program.sources).empty(), "a refusal says why");
  }
  return std::nullopt;
}

void csv(std::string_view data) {
  const auto text = read_table({.name = "t.csv", .text = std::string(data)});
  // A figure can be too long to be read back, and a time can lie past the year 9999.
  if (const auto again = text ? read_table({.name = "t.csv", .text = text}) : std::nullopt)
    require(again == text, "what is written is read back the same");
}

/// A zip archive; or the texts of a sheet, its strings, its styles, the workbook and its links, between form
/// feeds.
void workbook(std::string_view data) {
  std::string bytes(data);
  if (!data.starts_with(zip_mark)) {
    zip_source_t* source = zip_source_buffer_create(nullptr, 0, 0, nullptr);
    zip_source_keep(source);
    zip_t* archive = zip_open_from_source(source, ZIP_TRUNCATE, nullptr);
    for (const char* name : {"xl/sheet.xml", "xl/strings.xml", "xl/styles.xml", "xl/workbook.xml",
                             "xl/_rels/workbook.xml.rels"}) {
      const std::string_view part = take_part(data);
      const zip_int64_t index =
          zip_file_add(archive, name, zip_source_buffer(archive, part.data(), part.size(), 0), 0);
      zip_set_file_compression(archive, static_cast<zip_uint64_t>(index), ZIP_CM_STORE, 0);
    }
    require(zip_close(archive) == 0 && zip_source_open(source) == 0, "the archive can be made");
    bytes.resize(bytes.size() + 2048);
    bytes.resize(static_cast<size_t>(zip_source_read(source, bytes.data(), bytes.size())));
    zip_source_close(source);
    zip_source_free(source);
  }
  try {
    const Archive archive = Archive::in_memory(std::move(bytes), "t.xlsx");
    const auto book = is_workbook(archive) ? open_book(archive) : nullptr;
    const auto hidden = std::make_shared<std::vector<uint64_t>>();
    for (const std::string& sheet : book ? sheet_names(*book) : std::vector<std::string>{}) {
      read_table(
          {.name = "t.xlsx",
           .open_member = [&](uint64_t& consumed) { return read_sheet(book, sheet, consumed, hidden); },
           .is_sheet = true});
    }
  } catch (const Refusal& refusal) {
    require(!refusal.diagnostics.empty(), "a refusal says why");
  }
}

/// A cell for each line.
Grid column_of(std::string_view data) {
  Grid grid{Chunk(data, 1), 1};
  for (size_t begin = 0; begin < data.size();) {
    const size_t end = std::min(data.find('\n', begin), data.size());
    grid.add({static_cast<uint32_t>(begin), static_cast<uint32_t>(end)});
    grid.origins.emplace_back();
    begin = end + 1;
  }
  return grid;
}

void number(std::string_view data) {
  const Grid grid = column_of(data);
  if (grid.rows() == 0) return;
  const Unit money{"$", {{"$", 1}}};
  for (const auto& [point, mark] : {std::pair{'.', DecimalMark::point}, {',', DecimalMark::comma}}) {
    Vector cells(grid.rows());
    NumberCells numbers(cells, 1, static_cast<int>(data.size() % 7));
    std::vector<bool> is_read(grid.rows(), true);
    FigureColumn column{grid.column(0), numbers.places(), cells.values.data()};
    read_short_figures({&column, 1}, point);
    for (const RowIndex row : column.left) {
      if (numbers.store(row, grid.at(row, 0), point)) continue;
      const auto value = read_figure(grid.at(row, 0), money, mark);
      is_read[row] = value.has_value();
      if (value) numbers.store_value(row, *value);
    }
    numbers.finish();
    for (size_t row = 0; row < grid.rows(); ++row) {
      if (is_read[row])
        require(read_figure(grid.at(row, 0), money, mark) == cells.get(row).number,
                "the quick and the plain reader agree");
    }
  }
}

void time(std::string_view data) {
  const Grid grid = column_of(data);
  const Zone& zone = pack_of_layouts().program.zone;
  Layout layout{.date_order = static_cast<DateOrder>(data.size() % 3),
                .hours_end = data.size() % 5 != 0,
                .repeated_hour = static_cast<RepeatedHour>(data.size() % 4)};
  StampCells stamps(zone, layout);
  HourCells hours(zone, layout, {seconds_per_hour});
  const auto days = std::make_unique<KnownDays>();
  for (size_t row = 0; row < grid.rows(); ++row) {
    const std::string_view text = grid.at(row, 0);
    const Readings readings = stamps.read(text, "", std::nullopt, false);
    if (Instant found = 0; days->find(text, found))
      require(readings.count == 1 && readings.first == found, "a remembered day is read as a new one");
    if (readings.count > 0 && is_date(zone.date_at(readings.first))) {
      days->add(text, readings.first, zone);
      const std::string written = format_instant(readings.first, zone);
      const auto again = parse_stamp(written);
      require(again && again->time - *again->offset == readings.first, "a time is read back the same");
    }
    if (row > 0)
      require(hours.read({grid.at(row - 1, 0), text}).count > 0 || !hours.problem.empty(),
              "a refusal says why");
  }
}

}  // namespace

const std::map<std::string, void (*)(std::string_view)>& fuzz_targets() {
  static const std::map<std::string, void (*)(std::string_view)> targets{
      {"rules", rules}, {"csv", csv}, {"workbook", workbook}, {"number", number}, {"time", time}};
  return targets;
}

}  // namespace tariffc::testing
