#include "compiler/snapshot.h"

#include <memory>

namespace tariffc {
namespace {

PackFiles files_of(const Listings::Listing& listing, const std::shared_ptr<const Snapshot>& snapshot) {
  const auto read = [snapshot](const std::filesystem::path& path) {
    if (!snapshot->texts.contains(path))
      throw Refusal(error(Code::bad_file, "this file was not kept").in({path}));
    return snapshot->texts.at(path);
  };
  const auto base_named = [snapshot](const PackFiles& from, const std::string& name) {
    const auto base = snapshot->bases.find({from.folder, name});
    return base == snapshot->bases.end() ? std::nullopt : std::optional(files_of(base->second, snapshot));
  };
  return {listing.first, listing.second, read, base_named, snapshot->settings};
}

}  // namespace

Snapshot snapshot_of(const Pack& pack) {
  Snapshot snapshot{pack.listings, pack.program.settings};
  for (const SourceFile& file : pack.program.sources) {
    if (!pack.program.contributors[file.contributor].is_setting) snapshot.texts[file.path] = file.text;
  }
  return snapshot;
}

PackFiles files_in(Snapshot snapshot) {
  const auto shared = std::make_shared<const Snapshot>(std::move(snapshot));
  PackFiles files = files_of(shared->own, shared);
  for (const auto& [path, text] : shared->texts) {
    if (path.native().starts_with("<stdlib>/")) files.library[path] = text;
  }
  for (const std::filesystem::path& path : shared->layouts)
    files.layouts.emplace_back(path, files.read(path));
  return files;
}

}  // namespace tariffc
