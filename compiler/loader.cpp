#include "compiler/loader.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/library.h"
#include "compiler/syntax/amendments.h"
#include "compiler/syntax/parse.h"
#include "runtime/input/files/bytes.h"
#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

namespace fs = std::filesystem;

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

/// The same for two ways to name one folder.
fs::path identity_of(const fs::path& folder) {
  std::error_code ignored;
  return fs::weakly_canonical(folder / manifest_name, ignored);
}

std::vector<std::string> shipped_names() {
  std::vector<std::string> names;
  std::error_code ignored;
  for (const fs::path& folder : fs::directory_iterator(shipped_folder(), ignored)) {
    if (is_pack(folder)) names.push_back(folder.filename());
  }
  std::ranges::sort(names);
  return names;
}

std::string as_text(std::string_view value) {
  std::string text = "\"";
  for (const char byte : value) text.append(byte == '"' || byte == '\\' ? "\\" : "") += byte;
  return text + '"';
}

}  // namespace

Loader::Loader(const PackFiles& files, Pack& pack) : files_(files), pack_(pack), program_(pack.program) {
  pack.listings.own = {files.folder, files.rule_files};
  add_pack(files, 0, {});
  if (manifests.empty()) return;
  add_layout_files();
  add_settings();
  add_library();
}

void Loader::report(Code code, std::string message, Span span, std::string advice) {
  Diagnostic problem = error(code, std::move(message)).note(std::move(advice));
  pack_.diagnostics.push_back(span.known() ? std::move(problem).at(span) : std::move(problem));
}

int32_t Loader::add_file(const PackFiles& files, size_t contributor, const fs::path& path, Span named_at) {
  if (!seen_.emplace(program_.contributors[contributor].prefix, path.lexically_normal()).second) return none;
  try {
    std::string bytes = files.read(path);
    SourceFile& file = program_.sources.emplace_back(SourceFile{path, decode(bytes, path)});
    file.contributor = contributor;
    if (file.text != bytes) file.bytes = std::move(bytes);
    return static_cast<int32_t>(program_.sources.size()) - 1;
  } catch (Refusal& refusal) {
    pack_.diagnostics.push_back(std::move(refusal.diagnostics.front()).at(named_at));
    return none;
  }
}

void Loader::parse(int32_t file, syntax::Tree& into) {
  if (file == none) return;
  const bool is_library = program_.sources[file].in_library;
  syntax::parse(program_.sources, file, into, pack_.diagnostics,
                is_library ? "" : program_.contributor_of({file}).document);
}

void Loader::add_pack(const PackFiles& files, size_t contributor, Span named_at) {
  const int32_t file =
      add_file(files, contributor, (files.folder / manifest_name).lexically_normal(), named_at);
  if (file == none) return;
  const Manifest& manifest = manifests.emplace_back(program_, file, pack_.diagnostics);
  open_packs_.push_back(identity_of(files.folder));
  for (const Manifest::Base& base : manifest.bases()) add_base(files, contributor, base);
  open_packs_.pop_back();
  manifest.add_dates(has_zone_);
  if (files.is_bases_only) return;
  bases_first.push_back(&manifest);
  add_rule_files(files, contributor);
}

void Loader::add_base(const PackFiles& files, size_t contributor, const Manifest::Base& base) {
  constexpr size_t most_packs = 64;
  if (program_.contributors.size() == most_packs)
    return report(Code::bad_file, "a pack can build on 63 others at most", base.span);
  const std::optional<PackFiles> found = base.name.empty()  ? std::nullopt
                                         : files.base_named ? files.base_named(files, base.name)
                                                            : find_base(files, base.name);
  if (!found) {
    return report(Code::bad_file, "there is no pack " + in_quotes(base.name), base.span,
                  fs::path(base.name).has_parent_path()
                      ? "a path goes from this pack's folder to one with a pack.toml"
                      : suggest(base.name, shipped_names(), "packs that ship"));
  }
  pack_.listings.bases[{files.folder, base.name}] = {found->folder, found->rule_files};
  const fs::path identity = identity_of(found->folder);
  if (std::ranges::count(open_packs_, identity) > 0)
    return report(Code::bad_file, in_quotes(base.name) + " is this pack, or builds on it", base.span);
  const std::string prefix = program_.contributors[contributor].prefix + base.prefix;
  if (!seen_.emplace("pack " + prefix, identity).second) return;
  program_.contributors.push_back({.prefix = prefix});
  add_pack(*found, program_.contributors.size() - 1, base.span);
}

void Loader::add_rule_files(const PackFiles& files, size_t contributor) {
  syntax::Tree own;
  for (const fs::path& path : files.rule_files) parse(add_file(files, contributor, path), own);
  // Parsing an import can add more of them.
  for (size_t next = 0; next < own.imports.size();) {
    const auto [target, is_path] = own.imports[next++];
    const fs::path path = target.text;
    if (!is_path) continue;
    if (path.extension() != ".tariff" || path.is_absolute()) {
      report(Code::bad_file, "an import names a `.tariff` file, by its path from this one", target.span,
             path.has_extension() ? "" : "a module of the standard library is named without quotation marks");
      continue;
    }
    const fs::path folder = fs::path(program_.sources[target.span.file].path).parent_path();
    parse(add_file(files, contributor, (folder / path).lexically_normal(), target.span), own);
  }
  if (contributor != 0 && !files_.wants_base_examples) own.examples.clear();
  syntax::add_prefix(own, program_.contributors[contributor].prefix);
  syntax::build_on(tree, std::move(own), program_.sources, pack_.diagnostics);
}

void Loader::add_layout_files() {
  for (const auto& [path, text] : files_.layouts) {
    const int32_t file = add_file({.read = [&text = text](const fs::path&) { return text; }}, 0, path);
    if (file == none) continue;
    pack_.listings.layouts.push_back(path);
    bases_first.push_back(&manifests.emplace_back(program_, file, pack_.diagnostics, true));
  }
}

// Each is an amendment of its parameter, on all dates.
void Loader::add_settings() {
  if (files_.settings.empty()) return;
  program_.settings = files_.settings;
  program_.contributors.push_back({.name = "--set", .is_setting = true});
  std::map<std::string, syntax::TypeName> types;
  std::vector<std::string> names;
  for (const syntax::Definition& each : tree.definitions) {
    if (each.table.empty() && !each.is_unamended()) types[names.emplace_back(each.name.text)] = each.type;
  }
  std::set<std::string> done;
  for (const std::string& setting : files_.settings) {
    const size_t equals = std::min(setting.find('='), setting.size());
    const std::string name(trim(std::string_view(setting).substr(0, equals)));
    std::string value(trim(std::string_view(setting).substr(std::min(equals + 1, setting.size()))));
    if (value.empty() || !is_utf8(value) || printable(value) != value) {
      report(Code::usage, fmt::format("{} is not a parameter and its value", in_quotes(setting)), {},
             "write it like `--set 'rate=$30/MWh'`; without the quotes, a shell drops what follows a `$`");
    } else if (!types.contains(name)) {
      report(Code::usage, fmt::format("the pack has no parameter `{}` to set", name), {},
             suggest(name, names, "parameters"));
    } else if (!done.insert(name).second) {
      report(Code::usage, fmt::format("`{}` is set twice", name), {});
    } else {
      const auto& [type, is_optional] = types[name];
      if (type.text == "text" && !value.starts_with('"')) value = as_text(value);
      program_.sources.push_back({fmt::format("<--set {}>", name),
                                  fmt::format("amend parameter {}: {}{} = {}\n", name, type.text,
                                              is_optional ? " optional" : "", value),
                                  false,
                                  {},
                                  program_.contributors.size() - 1});
      syntax::Tree parsed;
      parse(static_cast<int32_t>(program_.sources.size()) - 1, parsed);
      if (parsed.definitions.empty()) continue;
      if (parsed.definitions[0].versions[0].span.end + size_t{1} != program_.sources.back().text.size())
        report(Code::usage, fmt::format("{} is more than a value", in_quotes(value)), {});
      syntax::build_on(tree, {.definitions = {std::move(parsed.definitions[0])}}, program_.sources,
                       pack_.diagnostics);
    }
  }
}

void Loader::add_library() {
  add_module({"units"});
  // Parsing an import can add more of them.
  for (size_t next = 0; next < tree.imports.size();) {
    const syntax::Import import = tree.imports[next++];
    if (!import.is_path) add_module(import.target);
  }
}

void Loader::add_module(const syntax::Word& name) {
  std::vector<std::string> names;
  for (const LibraryModule& module : library_modules()) {
    names.emplace_back(module.name);
    if (module.name != name.text) continue;
    if (!seen_.emplace("library ", module.name).second) return;
    // A library's examples test the library; they are not the pack's, and parsing them takes time.
    const std::string path = fmt::format("<stdlib>/{}.tariff", module.name);
    const std::string_view text = files_.library.contains(path) ? files_.library.at(path) : module.text;
    program_.sources.push_back({path, std::string(text.substr(0, text.find("\nexample "))), true});
    return parse(static_cast<int32_t>(program_.sources.size()) - 1, tree);
  }
  report(Code::unknown_name, fmt::format("the standard library has no module `{}`", name.text), name.span,
         suggest(name.text, names, "modules"));
}

}  // namespace tariffc
