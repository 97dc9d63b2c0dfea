#include "tools/embedding/loaded_pack.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/input/layouts/binding.h"
#include "runtime/messages/render.h"
#include "runtime/messages/wording.h"
#include "tools/cli/packs.h"

namespace tariffc::embedding {

namespace fs = std::filesystem;

namespace {

/// Messages name options as the command has them. To a program, `--as-of DATE` is `as_of="DATE"`.
std::string in_terms_of_programs(std::string text) {
  if (constexpr std::string_view hint = "add `--input "; text.starts_with(hint))
    return fmt::format("give an input for `{}`", text.substr(hint.size(), text.find('=') - hint.size()));
  if (text == layout_advice)
    return "`tariffc inspect FILE PACK` drafts a layout, which a pack that `extends` this one can hold";
  for (const std::string option :
       {"as-of", "known-at", "with", "keep-going", "columns", "depth", "engine", "memory", "dates"}) {
    for (size_t begin = 0; (begin = text.find("`--" + option, begin)) != std::string::npos;) {
      const size_t end = text.find('`', begin + 1);
      if (end == std::string::npos) break;
      std::string setting = option;
      std::ranges::replace(setting, '-', '_');
      if (const size_t value = begin + option.size() + 4; value < end)
        setting += fmt::format("=\"{}\"", text.substr(value, end - value));
      text.replace(begin + 1, end - begin - 1, setting);
    }
  }
  return text;
}

}  // namespace

LoadedPack::LoadedPack(const fs::path& name) {
  attempt([&] { compiled_ = compile(files_on_disk(cli::find_pack(name))); });
  if (has_errors(compiled_.diagnostics)) fail(compiled_.diagnostics);
}

LoadedPack::LoadedPack(Snapshot snapshot) : compiled_(compile(files_in(std::move(snapshot)))) {
  if (has_errors(compiled_.diagnostics)) fail(compiled_.diagnostics);
}

Snapshot LoadedPack::with_settings(const std::map<std::string, std::string>& values) const {
  Snapshot changed = snapshot();
  for (const auto& [name, value] : values) {
    std::erase_if(changed.settings,
                  [start = name + "="](const std::string& each) { return each.starts_with(start); });
    changed.settings.push_back(fmt::format("{}={}", name, value));
  }
  return changed;
}

std::vector<api::Message> LoadedPack::messages(const Diagnostics& diagnostics) const {
  const Sources& sources = program().sources;
  std::vector<api::Message> all;
  for (Diagnostic each : diagnostics) {
    if (each.code == Code::usage) each.message = in_terms_of_programs(each.message);
    std::erase_if(each.notes,
                  [](const std::string& note) { return note.find("a shell") != std::string::npos; });
    for (std::string& note : each.notes) note = in_terms_of_programs(note);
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

}  // namespace tariffc::embedding
