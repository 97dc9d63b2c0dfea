#include "runtime/machine/threads.h"
#include "tools/embedding/operations.h"
#include "tools/embedding/request.h"
#include "tools/verify/example.h"

namespace tariffc::embedding {

std::vector<api::Verdict> verify(const LoadedPack& pack) {
  const std::vector<Example>& examples = pack.compiled().examples;
  std::vector<api::Verdict> verdicts(examples.size());
  pack.attempt([&] {
    in_parallel(core_count(), examples.size(), [&](size_t i) {
      Verdict verdict = verify_example(pack.program(), examples[i], &native_engine());
      verdicts[i] = {examples[i].title, examples[i].citation, pack.messages(verdict.failures),
                     std::move(verdict.misprints)};
    });
  });
  return verdicts;
}

}  // namespace tariffc::embedding
