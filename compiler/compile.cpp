#include "compiler/compile.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <set>

#include "compiler/check/check.h"
#include "compiler/library.h"
#include "compiler/manifest/manifest.h"
#include "compiler/syntax/parse.h"
#include "runtime/input/files/bytes.h"
#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

namespace fs = std::filesystem;

std::string read_from_disk(const fs::path& path) {
  const auto refuse = [&](Code code, std::string message) {
    return Refusal(error(code, std::move(message)).in({path}));
  };
  std::error_code problem;
  const size_t size = fs::file_size(path, problem);
  if (problem) throw refuse(Code::bad_file, "cannot read the file: " + problem.message());
  if (fs::canonical(path).extension() != path.extension())
    throw refuse(Code::bad_file, "this is a link to another kind of file, which a pack may not read");
  if (size > largest_rule_file)
    throw refuse(Code::limit, "a rule file cannot be larger than 4 MiB; split it");
  std::string text(size, '\0');
  if (!std::ifstream(path, std::ios::binary).read(text.data(), static_cast<std::streamsize>(size))) {
    throw refuse(Code::bad_file, fmt::format("cannot read the file: {}", std::strerror(errno)));
  }
  return text;
}

/// UTF-8 without a byte-order mark, and with a line feed at the end of every line.
std::string decode(std::string text, const fs::path& path) {
  if (const auto encoding = wide_encoding_of(text)) text = to_utf8(text, *encoding).value_or(text);
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  if (text.find('\n') == std::string::npos) std::ranges::replace(text, '\r', '\n');
  uint64_t line = 1;
  for (std::string_view rest = text; !rest.empty();) {
    const size_t length = character_length(rest);
    if (length == 0 || rest[0] == '\0') {
      throw Refusal(
          error(Code::bad_file, "the file is not UTF-8 text").in({path, line}).note("save it as UTF-8"));
    }
    line += rest[0] == '\n' ? 1 : 0;
    rest.remove_prefix(length);
  }
  return text;
}

class Loader {
 public:
  Loader(const PackFiles& files, Pack& pack) : files_(files), pack_(pack) {}

  /// The file's number, or `none` if it cannot be read or is there already.
  int32_t add(const fs::path& path, Span imported_at = {}) {
    if (!seen_.insert(path.lexically_normal()).second) return none;
    try {
      std::string bytes = files_.read(path);
      SourceFile& file = pack_.program.sources.emplace_back(SourceFile{path, decode(bytes, path)});
      if (file.text != bytes) file.bytes = std::move(bytes);
      return last_file();
    } catch (Refusal& refusal) {
      pack_.diagnostics.push_back(std::move(refusal.diagnostics.front()).at(imported_at));
      return none;
    }
  }

  syntax::Tree parse_all() {
    for (const fs::path& path : files_.rule_files) parse(add(path));
    import_module({"units"});
    // Parsing an import can add more of them.
    for (size_t next = 0; next < tree_.imports.size();) {
      const syntax::Import import = tree_.imports[next++];
      if (import.is_path) {
        import_file(import.target);
      } else {
        import_module(import.target);
      }
    }
    return std::move(tree_);
  }

 private:
  int32_t last_file() const { return static_cast<int32_t>(pack_.program.sources.size()) - 1; }

  void parse(int32_t file) {
    if (file != none) syntax::parse(pack_.program.sources, file, tree_, pack_.diagnostics);
  }

  void import_file(const syntax::Word& target) {
    const fs::path path = target.text;
    if (path.extension() != ".tariff" || path.is_absolute()) {
      pack_.diagnostics.push_back(
          error(Code::bad_file, "an import names a `.tariff` file, by its path from this one")
              .at(target.span));
      return;
    }
    parse(
        add((fs::path(pack_.program.sources[target.span.file].path).parent_path() / path).lexically_normal(),
            target.span));
  }

  void import_module(const syntax::Word& name) {
    std::vector<std::string> names;
    for (const LibraryModule& module : library_modules()) {
      names.emplace_back(module.name);
      if (module.name != name.text) continue;
      if (!seen_.insert(module.name).second) return;
      // A library's examples test the library; they are not the pack's, and parsing them takes time.
      pack_.program.sources.push_back({fmt::format("<stdlib>/{}.tariff", module.name),
                                       std::string(module.text.substr(0, module.text.find("\nexample "))),
                                       true});
      return parse(last_file());
    }
    pack_.diagnostics.push_back(
        error(Code::unknown_name, fmt::format("the standard library has no module `{}`", name.text))
            .at(name.span)
            .note(suggest(name.text, names, "modules")));
  }

  const PackFiles& files_;
  Pack& pack_;
  syntax::Tree tree_;
  std::set<fs::path> seen_;
};

}  // namespace

PackFiles files_on_disk(const fs::path& folder) {
  PackFiles files{folder, {}, read_from_disk};
  for (auto entry = fs::recursive_directory_iterator(folder); entry != fs::recursive_directory_iterator();
       ++entry) {
    const fs::path& path = entry->path();
    if (path.filename().string().starts_with('.') ||
        (entry->is_directory() && fs::exists(path / manifest_name))) {
      entry.disable_recursion_pending();
    } else if (path.extension() == ".tariff" && !entry->is_directory()) {
      files.rule_files.push_back(path.lexically_normal());
    }
  }
  std::ranges::sort(files.rule_files);
  return files;
}

namespace {

/// Leaves `manifest` empty if pack.toml cannot be read at all.
syntax::Tree load(const PackFiles& files, Pack& pack, std::optional<Manifest>& manifest) {
  Loader loader(files, pack);
  const int32_t file = loader.add((files.folder / manifest_name).lexically_normal());
  if (file == none) return {};
  manifest.emplace(pack.program, file, pack.diagnostics);
  return loader.parse_all();
}

}  // namespace

ParsedPack parse_pack(const PackFiles& files) {
  ParsedPack parsed;
  std::optional<Manifest> manifest;
  parsed.tree = load(files, parsed.pack, manifest);
  return parsed;
}

Pack compile(const PackFiles& files) {
  Pack pack;
  std::optional<Manifest> manifest;
  const syntax::Tree tree = load(files, pack, manifest);
  if (!manifest) return pack;
  if (files.rule_files.empty()) {
    pack.diagnostics.push_back(error(Code::bad_file, "the pack has no `.tariff` file").in({files.folder}));
  }
  const bool readable =
      manifest->is_readable() && std::ranges::none_of(pack.diagnostics, [](const Diagnostic& each) {
        return each.code == Code::bad_file || each.code == Code::language_version;
      });
  if (readable) check(tree, pack);
  if (!has_errors(pack.diagnostics)) {
    manifest->add_layouts();
    pack.samples = manifest->samples();
  }
  std::ranges::stable_sort(pack.diagnostics, {}, [](const Diagnostic& each) {
    return each.labels.empty() ? Span{} : each.labels[0].span;
  });
  return pack;
}

}  // namespace tariffc
