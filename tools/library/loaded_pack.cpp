#include "tools/library/loaded_pack.h"

#include "runtime/messages/render.h"
#include "runtime/messages/wording.h"
#include "tools/cli/packs.h"

namespace tariffc::library {

namespace fs = std::filesystem;

LoadedPack::LoadedPack(const fs::path& name) {
  attempt([&] {
    const PackFiles files = files_on_disk(cli::find_pack(name));
    snapshot_ = {files.folder, files.rule_files};
    compiled_ = compile({files.folder, files.rule_files,
                         [&](const fs::path& path) { return snapshot_.texts[path] = files.read(path); }});
  });
  if (has_errors(compiled_.diagnostics)) fail(compiled_.diagnostics);
}

LoadedPack::LoadedPack(Snapshot snapshot)
    : snapshot_(std::move(snapshot)),
      compiled_(compile({snapshot_.folder, snapshot_.rule_files,
                         [&](const fs::path& path) { return snapshot_.texts.at(path); }})) {
  if (has_errors(compiled_.diagnostics)) fail(compiled_.diagnostics);
}

std::vector<api::Message> LoadedPack::messages(const Diagnostics& diagnostics) const {
  const Sources& sources = program().sources;
  std::vector<api::Message> all;
  for (const Diagnostic& each : diagnostics) {
    DataPlace place = each.data;
    if (place.file.empty() && !each.labels.empty()) {
      const Span span = each.labels[0].span;
      place = {sources[span.file].path, position_of(sources, span).line};
    }
    all.push_back({std::string(name_of(each.severity)), name_of(each.code), printable(each.message),
                   printable(place.file), place.line, render(each, sources)});
    all.back().text.pop_back();
  }
  return all;
}

void LoadedPack::fail(const Diagnostics& diagnostics) const {
  std::vector<api::Message> all = messages(diagnostics);
  std::string text;
  for (const api::Message& each : all) text += (text.empty() ? "" : "\n") + each.text;
  throw api::Error(text, std::move(all));
}

}  // namespace tariffc::library
