// Splitting a run into parts, for `tariffc.spark`. Each function throws an `api::Error` if it cannot.
#pragma once

#include <optional>
#include <set>

#include "runtime/run/request.h"
#include "tools/embedding/loaded_pack.h"

namespace tariffc::python {

/// Rows belong together if they agree on these keys and start in the same hour, day, month or year.
struct NamedSplit {
  std::vector<std::string> keys;
  std::optional<std::string> period;
};

std::vector<std::string> keys_of(const embedding::LoadedPack& pack, const std::string& table);

/// For each input table that the run reads, the keys that tell its rows' parts, or nothing if every part
/// needs all of it.
std::map<std::string, std::optional<std::vector<std::string>>> divide(
    const embedding::LoadedPack& pack, const std::string& table, const std::vector<std::string>& columns,
    const NamedSplit& split, const std::set<std::string>& kept_whole, const api::Options& options);

/// What a run must know to be one part of that division.
Part part_of(const embedding::LoadedPack& pack, const std::string& table,
             const std::vector<std::string>& columns, const NamedSplit& split,
             const std::set<std::string>& kept_whole, const api::Options& options);

/// Makes a stream of one column, which gives each row of `input` a part from 0 up to `parts`. The ordinary
/// reader reads the keys and times, so rows that a run would take to be alike are never parted.
void number_parts(const embedding::LoadedPack& pack, const api::Input& input, const NamedSplit& split,
                  uint32_t parts, const api::Options& options, ArrowArrayStream& numbers);

}  // namespace tariffc::python
