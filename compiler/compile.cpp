#include "compiler/compile.h"

#include <algorithm>

#include "compiler/check/check.h"
#include "compiler/loader.h"

namespace tariffc {

ParsedPack parse_pack(const PackFiles& files) {
  ParsedPack parsed;
  parsed.tree = Loader(files, parsed.pack).tree;
  return parsed;
}

Pack compile(const PackFiles& files) {
  Pack pack;
  const Loader loader(files, pack);
  if (loader.manifests.empty()) return pack;
  const Manifest& own = loader.manifests.front();
  if (files.rule_files.empty() && own.bases().empty())
    pack.diagnostics.push_back(error(Code::bad_file, "the pack has no `.tariff` file").in({files.folder}));
  const bool readable = std::ranges::all_of(loader.manifests, &Manifest::is_readable) &&
                        std::ranges::none_of(pack.diagnostics, [](const Diagnostic& each) {
                          return each.code == Code::bad_file || each.code == Code::language_version;
                        });
  if (readable) check(loader.tree, pack);
  if (!has_errors(pack.diagnostics)) {
    for (const Manifest* each : loader.bases_first) each->add_layouts();
    if (!files.is_bases_only) pack.samples = own.samples();
  }
  for (Diagnostic& each : pack.diagnostics) {
    const bool is_in_setting =
        !each.labels.empty() && pack.program.contributor_of(each.labels[0].span).is_setting;
    if (is_in_setting)
      each.notes.emplace_back("in a shell, put a value that has a `$` or a space in single quotes");
  }
  std::ranges::stable_sort(pack.diagnostics, {}, [](const Diagnostic& each) {
    return each.labels.empty() ? Span{} : each.labels[0].span;
  });
  return pack;
}

}  // namespace tariffc
