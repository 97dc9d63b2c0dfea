#include "tools/library/request.h"

#include <fmt/core.h>

#include "compiler/codegen/jit.h"
#include "runtime/messages/wording.h"
#include "tools/cli/options.h"
#include "tools/library/arrow/input.h"

namespace tariffc::library {
namespace {

Input stream_input(const Program& program, const Needs& needs, const api::Input& input,
                   ArrowArrayStream* stream) {
  const TableId table = cli::table_named(program, input.table);
  if (const TableId root = program.root_of(table); root != table) {
    refuse(fmt::format("`{}` comes from another table, so it takes no input", input.table),
           fmt::format("it is computed from `{}`", program.tables[root].name));
  }
  if (stream == nullptr || stream->release == nullptr)
    refuse(fmt::format("the Arrow stream for `{}` is null, or has been released", input.table));
  std::vector<ColumnId> wanted = program.identity_of(table);
  for (const ColumnId id : program.columns_of(table, Role::input)) {
    if (needs.needs(id)) wanted.push_back(id);
  }
  return arrow::input_of(program, table, std::move(wanted),
                         input.name.empty() ? "<" + input.table + ">" : input.name, *stream);
}

}  // namespace

void refuse(std::string message, std::string advice) {
  throw Refusal(error(Code::usage, std::move(message)).note(std::move(advice)));
}

Dating dating_of(const Program& program, const api::Options& options) {
  cli::Options typed;
  typed.known_at = options.known_at;
  typed.with = options.with;
  typed.as_of = options.as_of;
  return cli::dating_of(program, typed);
}

Output output_of(const Program& program, const std::string& table, const std::vector<std::string>& columns) {
  return cli::chosen_output(program, {.table = table, .columns = columns});
}

Request request_of(const Program& program, const std::vector<api::Input>& inputs, std::vector<Output> outputs,
                   const api::Options& options) {
  constexpr int most_threads = 1024;
  if (options.threads < 0 || options.threads > most_threads)
    refuse(fmt::format("a run cannot have {} threads", options.threads),
           "give 1 to 1024, or 0 for every core");
  Request request;
  request.dating = dating_of(program, options);
  request.outputs = std::move(outputs);
  request.keep_going = options.keep_going;
  request.threads = options.threads;
  if (options.poll) request.progress = [poll = options.poll](uint64_t) { poll(); };

  const Schedule schedule(program, request.dating);
  const Needs needs(program, schedule, request.outputs);
  for (const api::Input& input : inputs) {
    if (const auto* path = std::get_if<std::filesystem::path>(&input.from)) {
      std::ranges::move(cli::inputs_of(program, {.inputs = {input.table + "=" + path->string()}}),
                        std::back_inserter(request.inputs));
    } else {
      request.inputs.push_back(stream_input(program, needs, input, std::get<ArrowArrayStream*>(input.from)));
    }
  }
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
    refuse("there is no engine " + in_quotes(options.engine), "the engines are `jit` and `reference`");
  return &native_engine();
}

}  // namespace tariffc::library
