#include "compiler/plan/planner.h"
#include "compiler/plan/print.h"
#include "runtime/run/job.h"
#include "tools/cli/commands.h"
#include "tools/cli/packs.h"

namespace tariffc::cli {
namespace {

/// With no data to measure, numbers are taken to have three places and six digits.
Shape usual_shape(const Program& program, const Schedule& schedule, const Compute& step) {
  const size_t last = schedule.epochs() - 1;
  Shape shape{{}, program.tables[step.table].has_time() ? 0 : last, last};
  for (const ColumnId id : step.inputs) {
    const Type& type = program.columns[id].type;
    shape.inputs.push_back(type.kind == Kind::number
                               ? VectorShape{type.unit.factor / 1000, 19, 0, type.optional}
                               : VectorShape{1, 32, 0, type.optional});
  }
  return shape;
}

/// With no files to measure, a table with time is taken to cover a year, for a hundred series if it has keys.
Sizes usual_sizes(const Program& program) {
  constexpr int64_t year = 365 * seconds_per_day;
  constexpr int64_t usual_span = 300;
  constexpr int64_t bytes_of_a_line = 40;
  Sizes sizes{{memory_bytes(), Budget::usual_partition_bytes}, core_count()};
  for (const Table& table : program.tables) {
    const int64_t seconds = table.timing == Timing::spans || table.timing == Timing::instants ? usual_span
                            : table.grain.seconds > 0 ? table.grain.seconds
                                                      : year;
    sizes.bytes.push_back(
        static_cast<uint64_t>(year / seconds * (table.keys.empty() ? 1 : 100) * bytes_of_a_line));
  }
  return sizes;
}

Status show_plan(const Program& pack, const Options& options, const Console& console, Jit& jit) {
  Request request{dating_of(pack, options), inputs_of(pack, options)};
  std::vector<Output>& outputs = request.outputs;
  if (!options.table.empty()) outputs.push_back(output_named(pack, options.table, options.columns));
  for (const std::string& name : options.table.empty() ? pack.table_names() : std::vector<std::string>{})
    outputs.push_back(whole_table(pack, pack.find_table(name)));
  Sizes sizes = usual_sizes(pack);
  if (!options.memory.empty()) sizes.budget.memory = memory_named(options.memory);
  if (!request.inputs.empty()) std::ranges::fill(sizes.bytes, 0);
  for (const Input& input : request.inputs) sizes.bytes[input.table] += input.expected_bytes();
  for (TableId id = 0; !options.has_inputs() && id < std::ssize(pack.tables); ++id)
    request.inputs.push_back({id});
  const Job job(pack, request);
  const Program& program = job.program();
  const Schedule& schedule = job.schedule();
  const Plan plan = make_plan(program, schedule, job.needs(), outputs, sizes);
  if (!options.llvm) console.out(print_plan(program, plan));
  for (const Compute* step : options.llvm ? kernels_of(program, plan) : std::vector<const Compute*>{}) {
    console.out(jit.ir(program, schedule, *step, usual_shape(program, schedule, *step)));
  }
  return Status::well;
}

}  // namespace

Status plan_command(const Options& options, const Console& console, Jit& jit) {
  return with_pack(options, console,
                   [&](const Pack& pack) { return show_plan(pack.program, options, console, jit); });
}

}  // namespace tariffc::cli
