// From the names that a caller gives to the parts of a request. Each of these throws a `Refusal` for a name
// that does not fit the pack.
#pragma once

#include "runtime/run/request.h"

namespace tariffc {

/// A date that is not given is empty. A proposal is `NAME` or `NAME@DATE`.
Dating dating_named(const Program& program, const std::string& known_at, const std::vector<std::string>& with,
                    const std::string& as_of);

TableId table_named(const Program& program, const std::string& name);
TableId input_table_named(const Program& program, const std::string& name);

/// Adds the inputs that `path` stands for. `-` is standard input.
void add_inputs_at(const Program& program, const std::string& table_name, const std::string& path,
                   std::vector<Input>& inputs);

/// `TABLE.COLUMN`.
ColumnId column_named(const Program& program, const std::string& full_name);

/// A table's keys, time and rules, with its checks; or its keys, time and inputs if it has no rules.
Output whole_table(const Program& program, TableId table);

/// The input tables that `column` cannot do without, and that the request does not give.
std::vector<std::string> tables_lacking(const Program& program, const Schedule& schedule,
                                        const Request& request, ColumnId column);

struct EveryTable {
  std::vector<Output> outputs;
  Diagnostics warnings;
};

/// Every table that has its input, less the rules that need a table that was not given.
EveryTable every_table(const Program& program, const Request& request);

/// The whole table if there are no `columns`.
Output output_named(const Program& program, const std::string& table_name,
                    const std::vector<std::string>& columns);

/// From `month/day/year` or `day/month/year`; `year_first` if `order` is empty.
DateOrder date_order_named(const std::string& order);

/// In bytes, from such as `1GiB`; 0 if `size` is empty.
uint64_t memory_named(const std::string& size);

}  // namespace tariffc
