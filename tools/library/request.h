// From the terms of the public interface to the runtime's. Each of these throws a `Refusal` for what does
// not fit the pack.
#pragma once

#include "runtime/run/run.h"
#include "tools/library/tariffc.h"

namespace tariffc::library {

[[noreturn]] void refuse(std::string message, std::string advice = {});

Dating dating_of(const Program& program, const api::Options& options);
Output output_of(const Program& program, const std::string& table, const std::vector<std::string>& columns);

/// Has no `receive` yet.
Request request_of(const Program& program, const std::vector<api::Input>& inputs, std::vector<Output> outputs,
                   const api::Options& options);

/// The one that all packs of the process share.
const NativeEngine& native_engine();

/// Null for the reference evaluator.
const NativeEngine* engine_of(const api::Options& options);

}  // namespace tariffc::library
