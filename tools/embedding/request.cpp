#include "tools/embedding/request.h"

#include <fmt/core.h>

#include "compiler/codegen/jit.h"
#include "runtime/messages/wording.h"
#include "runtime/run/job.h"
#include "tools/embedding/arrow/input.h"

namespace tariffc::embedding {
namespace {

Input stream_input(const Program& program, const Needs& needs, const api::Input& input,
                   ArrowArrayStream* stream) {
  const TableId table = input_table_named(program, input.table);
  if (stream == nullptr || stream->release == nullptr)
    refuse_call(fmt::format("the Arrow stream for `{}` is null, or has been released", input.table));
  std::vector<ColumnId> wanted = program.identity_of(table);
  for (const ColumnId id : program.columns_of(table, Role::input)) {
    if (needs.needs(id)) wanted.push_back(id);
  }
  return arrow::input_of(program, table, std::move(wanted),
                         input.name.empty() ? "<" + input.table + ">" : input.name, *stream);
}

}  // namespace

Dating dating_of(const Program& program, const api::Options& options) {
  return dating_named(program, options.known_at, options.with, options.as_of);
}

Request request_of(const Program& program, const std::vector<api::Input>& inputs, std::vector<Output> outputs,
                   const api::Options& options) {
  constexpr int most_threads = 1024;
  if (options.threads < 0 || options.threads > most_threads)
    refuse_call(fmt::format("a run cannot have {} threads", options.threads),
                "give 1 to 1024, or 0 for every core");
  Request request;
  request.dating = dating_of(program, options);
  request.outputs = std::move(outputs);
  request.keep_going = options.keep_going;
  request.threads = options.threads;
  request.budget.memory = memory_named(options.memory);
  if (options.poll) request.progress = [poll = options.poll](uint64_t) { poll(); };

  // Which columns a stream must give depends on the checks that can be applied, and so on the tables given.
  Request outline = request;
  for (const api::Input& input : inputs) outline.inputs.push_back({input_table_named(program, input.table)});
  const Job job(program, outline);
  for (const api::Input& input : inputs) {
    if (const auto* path = std::get_if<std::filesystem::path>(&input.from)) {
      if (path->empty()) refuse_call(fmt::format("the path for `{}` is empty", input.table));
      add_inputs_at(program, input.table, *path, request.inputs);
    } else {
      request.inputs.push_back(
          stream_input(program, job.needs(), input, std::get<ArrowArrayStream*>(input.from)));
    }
  }
  for (Input& input : request.inputs) input.date_order = date_order_named(options.dates);
  return request;
}

const NativeEngine& native_engine() {
  // Never destroyed: a thread of the host program may still be in a kernel when the process exits.
  static const NativeEngine* const engine = new NativeEngine((new Jit)->engine());
  return *engine;
}

const NativeEngine* engine_of(const api::Options& options) {
  if (options.engine == "reference") return nullptr;
  if (options.engine != "jit")
    refuse_call("there is no engine " + in_quotes(options.engine), "the engines are `jit` and `reference`");
  return &native_engine();
}

}  // namespace tariffc::embedding
