// What can be done with a loaded pack. The C++ interface and the Python module are both thin over these.
#pragma once

#include "runtime/run/request.h"
#include "tools/embedding/loaded_pack.h"

namespace tariffc::embedding {

api::Outcome run(const LoadedPack& pack, const std::vector<api::Input>& inputs,
                 const std::vector<api::Output>& outputs, const api::Options& options,
                 const std::optional<Part>& part = {});

std::vector<api::Verdict> verify(const LoadedPack& pack);

api::Explanation explain(const LoadedPack& pack, const std::vector<api::Input>& inputs,
                         const api::Question& question, const api::Options& options);

}  // namespace tariffc::embedding
