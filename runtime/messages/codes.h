// Every kind of message, by its stable code. docs/messages.md explains each.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

// clang-format off
#define TARIFFC_CODES(X)                                                                     \
  /* Rule files */                                                                           \
  X(syntax) X(language_version) X(bad_manifest) X(unknown_name) X(duplicate_name)            \
  X(unknown_unit) X(unit_mismatch) X(type_mismatch) X(maybe_missing) X(bad_call)             \
  X(not_constant) X(bad_table) X(bad_version) X(bad_reach) X(cycle) X(growing_recurrence)    \
  X(missing_case) X(overlapping_cases) X(bad_curve) X(bad_example) X(limit) X(finer_look_up) \
  X(outside_period) X(day_length)                                                            \
  /* Dates */                                                                                \
  X(not_in_force) X(before_first_version) X(needs_date) X(past_review) X(assumed_date)       \
  X(version_change)                                                                          \
  /* Input files */                                                                          \
  X(bad_file) X(missing_input) X(missing_column) X(bad_row) X(empty_cell) X(bad_value)       \
  X(bad_time) X(duplicate_row) X(missing_rows) X(unused_rows) X(long_interval) X(encoding)   \
  X(doubtful_key) X(hidden_rows) X(passed_over) X(other_layout)                              \
  /* Cells */                                                                                \
  X(division_by_zero) X(out_of_range) X(no_row) X(ambiguous_row) X(straddling_row) X(gap)    \
  X(refused) X(no_solution) X(unmet_requirement)                                             \
  /* Commands */                                                                             \
  X(usage) X(cannot_write) X(earlier_output) X(finding) X(unchecked) X(example_failed)       \
  X(untested) X(silent_gap) X(internal)
// clang-format on

namespace tariffc {

enum class Code : uint8_t {
#define TARIFFC_ENUMERATOR(name) name,
  TARIFFC_CODES(TARIFFC_ENUMERATOR)
#undef TARIFFC_ENUMERATOR
};

/// Spelt with underscores, in the order of `Code`.
inline constexpr std::array code_names{
#define TARIFFC_NAME(name) std::string_view(#name),
    TARIFFC_CODES(TARIFFC_NAME)
#undef TARIFFC_NAME
};

}  // namespace tariffc
