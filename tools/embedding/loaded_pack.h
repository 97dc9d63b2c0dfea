// A pack that a program holds on to: compiled once, along with the text that it was compiled from.
#pragma once

#include "compiler/snapshot.h"
#include "tools/embedding/tariffc.h"

namespace tariffc::embedding {

class LoadedPack {
 public:
  /// Both throw an `api::Error` if the pack does not compile.
  explicit LoadedPack(const std::filesystem::path& name);
  explicit LoadedPack(Snapshot snapshot);

  Snapshot snapshot() const { return snapshot_of(compiled_); }
  Snapshot with_settings(const std::map<std::string, std::string>& values) const;
  const Pack& compiled() const { return compiled_; }
  const Program& program() const { return compiled_.program; }

  std::vector<api::Message> messages(const Diagnostics& diagnostics) const;

  /// Does `work`, and turns what the engine throws into an `api::Error`.
  template <class Work>
  auto attempt(Work work) const {
    try {
      return work();
    } catch (const Refusal& refusal) {
      fail(refusal.diagnostics);
    } catch (const std::filesystem::filesystem_error& problem) {
      fail({error(Code::bad_file, problem.code().message()).in({problem.path1()})});
    }
  }

 private:
  [[noreturn]] void fail(const Diagnostics& diagnostics) const;

  Pack compiled_;
};

}  // namespace tariffc::embedding
