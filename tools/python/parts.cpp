#include "tools/python/parts.h"

#include <fmt/core.h>

#include "compiler/plan/split.h"
#include "runtime/messages/wording.h"
#include "runtime/tables/context.h"
#include "tools/embedding/arrow/export.h"
#include "tools/embedding/request.h"

namespace tariffc::python {
namespace {

Grain period_named(const std::string& name) {
  for (const Grain grain : {Grain{seconds_per_hour}, Grain{seconds_per_day}, Grain{0, 1}, Grain{0, 12}}) {
    if (describe(grain) == name) return grain;
  }
  refuse_call("there is no period " + in_quotes(name), "the periods are `hour`, `day`, `month` and `year`");
}

Split split_of(const Program& program, TableId id, const NamedSplit& named) {
  const Table& table = program.tables[id];
  Split split;
  for (const std::string& name : named.keys) {
    if (std::ranges::count(table.keys, split.keys.emplace_back(program.find_column(id, name))) > 0) continue;
    refuse_call(fmt::format("`{}` is not a key of `{}`", name, table.name),
                suggest(name, program.names_of(table.keys), "keys"));
  }
  if (!named.period) return split;
  if (!table.has_time()) refuse_call(fmt::format("`{}` has no time to split by", table.name));
  split.period = period_named(*named.period);
  return split;
}

/// Unlike `std::hash`, this is the same in every process on every machine.
uint64_t mix(uint64_t hash, uint64_t value) {
  constexpr uint64_t golden_ratio = 0x9E3779B97F4A7C15;
  hash = (hash ^ value) * golden_ratio;
  return hash ^ (hash >> 29);
}

arrow::Cells parts_of(const Context& context, const Split& split, uint32_t parts, Slice slice) {
  const Program& program = context.program;
  std::vector<uint64_t> hashes(slice.end - slice.begin, 1);
  for (const ColumnId key : split.keys) {
    const int64_t* values = slice.frame.integers(key) + slice.begin;
    for (size_t i = 0; i < hashes.size(); ++i) {
      if (program.columns[key].type.kind != Kind::text) {
        hashes[i] = mix(hashes[i], static_cast<uint64_t>(values[i]));
        continue;
      }
      for (const unsigned char byte : context.texts[values[i]]) hashes[i] = mix(hashes[i], byte);
    }
  }
  if (split.period) {
    const int64_t* starts = slice.frame.integers(program.tables[slice.frame.table].start) + slice.begin;
    Clock clock(program.zone);
    for (size_t i = 0; i < hashes.size(); ++i)
      hashes[i] = mix(hashes[i], static_cast<uint64_t>(clock.period_at(starts[i], *split.period).start));
  }
  return {hashes.size(),
          [&](size_t i) { return std::optional(static_cast<int32_t>((mix(hashes[i], 0) >> 32) % parts)); }};
}

Division division_of(const Program& program, const std::string& table,
                     const std::vector<std::string>& columns, const NamedSplit& split,
                     const std::set<std::string>& kept_whole, const api::Options& options) {
  const Output output = output_named(program, table, columns);
  std::set<TableId> whole;
  for (const std::string& name : kept_whole) whole.insert(table_named(program, name));
  return tariffc::divide(program, Schedule(program, embedding::dating_of(program, options)), output,
                         split_of(program, output.table, split), whole);
}

}  // namespace

std::vector<std::string> keys_of(const embedding::LoadedPack& pack, const std::string& table) {
  const Program& program = pack.program();
  return pack.attempt([&] { return program.names_of(program.tables[table_named(program, table)].keys); });
}

std::map<std::string, std::optional<std::vector<std::string>>> divide(
    const embedding::LoadedPack& pack, const std::string& table, const std::vector<std::string>& columns,
    const NamedSplit& split, const std::set<std::string>& kept_whole, const api::Options& options) {
  return pack.attempt([&] {
    const Program& program = pack.program();
    const Division division = division_of(program, table, columns, split, kept_whole, options);
    std::map<std::string, std::optional<std::vector<std::string>>> named;
    for (const auto& [id, keys] : division.divided) named[program.tables[id].name] = program.names_of(keys);
    for (const TableId id : division.whole) named[program.tables[id].name] = std::nullopt;
    return named;
  });
}

Part part_of(const embedding::LoadedPack& pack, const std::string& table,
             const std::vector<std::string>& columns, const NamedSplit& split,
             const std::set<std::string>& kept_whole, const api::Options& options) {
  return pack.attempt([&] {
    const Division division = division_of(pack.program(), table, columns, split, kept_whole, options);
    Part part{{}, division.unsplit_checks};
    for (const auto& [id, keys] : division.divided) part.divided.insert(id);
    return part;
  });
}

void number_parts(const embedding::LoadedPack& pack, const api::Input& input, const NamedSplit& split,
                  uint32_t parts, const api::Options& options, ArrowArrayStream& numbers) {
  pack.attempt([&] {
    if (parts == 0) refuse_call("a run has at least one part");
    const Program& program = pack.program();
    const TableId table = table_named(program, input.table);
    const Split resolved = split_of(program, table, split);
    Request request = embedding::request_of(program, {input}, {{table}}, options);
    request.warns = false;
    // No rule is applied here, so no row is too old. Rows that are only looked up may well predate the rules.
    request.dating.as_of = request.dating.as_of.value_or(last_date - 1);
    std::vector<arrow::Batch> batches;
    request.receive = [&](const Context& context, size_t, Slice slice) -> InOrder {
      auto batch = std::make_shared<arrow::Batch>(arrow::Batch{slice.end - slice.begin});
      batch->columns.push_back(parts_of(context, resolved, parts, slice));
      return [&, batch] { batches.push_back(std::move(*batch)); };
    };
    tariffc::run(program, request, &embedding::native_engine());
    arrow::export_stream({{"part", "i"}}, std::move(batches), numbers);
  });
}

}  // namespace tariffc::python
