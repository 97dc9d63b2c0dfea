#include "compiler/plan/planner.h"
#include "compiler/plan/print.h"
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

Status show_plan(const Program& program, const Options& options, const Console& console, Jit& jit) {
  std::vector<Output> outputs;
  if (!options.table.empty()) outputs.push_back(output_named(program, options.table, options.columns));
  for (const std::string& name : options.table.empty() ? program.table_names() : std::vector<std::string>{}) {
    outputs.push_back(whole_table(program, program.find_table(name)));
  }
  const Schedule schedule(program, dating_of(program, options));
  const Plan plan = make_plan(program, schedule, Needs(program, schedule, outputs), outputs);
  if (!options.llvm) console.out(print_plan(program, plan));
  for (const Compute* step : options.llvm ? kernels_of(program, plan) : std::vector<const Compute*>{}) {
    console.out(jit.ir(program, schedule, *step, usual_shape(program, schedule, *step)));
  }
  return Status::well;
}

}  // namespace

Status plan_command(const Options& options, const Console& console, Jit& jit) {
  return with_pack(options.pack, console,
                   [&](const Pack& pack) { return show_plan(pack.program, options, console, jit); });
}

}  // namespace tariffc::cli
