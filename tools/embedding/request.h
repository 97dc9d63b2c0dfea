// From the terms of the public interface to the runtime's. Each of these throws a `Refusal` for what does
// not fit the pack.
#pragma once

#include "runtime/run/choices.h"
#include "runtime/run/run.h"
#include "tools/embedding/tariffc.h"

namespace tariffc::embedding {

Dating dating_of(const Program& program, const api::Options& options);

/// Has no `receive` yet.
Request request_of(const Program& program, const std::vector<api::Input>& inputs, std::vector<Output> outputs,
                   const api::Options& options);

/// The one that all packs of the process share.
const NativeEngine& native_engine();

/// Null for the reference evaluator.
const NativeEngine* engine_of(const api::Options& options);

}  // namespace tariffc::embedding
