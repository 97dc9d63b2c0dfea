// The copies of its inputs that `run --keep-inputs` stores.
#pragma once

#include <list>

#include "runtime/output/draft.h"
#include "tools/cli/record.h"

namespace tariffc::cli {

struct KeptInput {
  KeptInput(std::string path, const std::filesystem::path& folder) : name(std::move(path)), draft(folder) {}

  std::string name;  ///< From the output folder.
  Draft draft;
};

/// Throws a `Refusal` for an input that cannot be read again.
void require_keepable(const std::vector<Input>& inputs);

/// Copies each input that the record lists, and notes there where it goes. The drafts wait in `folder`.
std::list<KeptInput> keep_inputs(Json& record, const std::filesystem::path& folder);

}  // namespace tariffc::cli
