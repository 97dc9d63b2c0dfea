#include "tools/embedding/tariffc.h"

#include "tools/cli/version.h"
#include "tools/embedding/operations.h"

namespace tariffc::api {

Pack::Pack(const std::filesystem::path& name) : loaded_(std::make_shared<embedding::LoadedPack>(name)) {}

Pack Pack::with_settings(const std::map<std::string, std::string>& values) const {
  Pack changed = *this;
  changed.loaded_ = std::make_shared<embedding::LoadedPack>(loaded_->with_settings(values));
  return changed;
}

std::vector<std::string> Pack::tables() const { return loaded_->program().table_names(); }

std::vector<Message> Pack::messages() const { return loaded_->messages(loaded_->compiled().diagnostics); }

Outcome Pack::run(const std::vector<Input>& inputs, const std::vector<Output>& outputs,
                  const Options& options) const {
  return embedding::run(*loaded_, inputs, outputs, options);
}

std::vector<Verdict> Pack::verify() const { return embedding::verify(*loaded_); }

Explanation Pack::explain(const std::vector<Input>& inputs, const Question& question,
                          const Options& options) const {
  return embedding::explain(*loaded_, inputs, question, options);
}

std::string version() { return cli::engine_version(); }

}  // namespace tariffc::api
