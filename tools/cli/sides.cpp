#include "tools/cli/sides.h"

#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "runtime/time/stamp.h"
#include "tools/audit/git.h"
#include "tools/cli/packs.h"
#include "tools/cli/stored_run.h"

namespace tariffc::cli {
namespace {

using Named = std::pair<std::string, PackFiles>;

/// A folder, a pack that ships, a stored run, or `REVISION:FOLDER`.
Named open(const std::string& name) {
  if (StoredRun::is_at(name)) return {name, files_in(StoredRun(name).snapshot())};
  const size_t colon = name.find(':');
  if (colon == std::string::npos || std::filesystem::exists(name))
    return {name, files_on_disk(find_pack(name))};
  return {name, audit::files_in_git(colon + 1 == name.size() ? "." : name.substr(colon + 1),
                                    name.substr(0, colon))};
}

Named in_git(const std::string& folder, const std::string& revision) {
  const std::string named = revision.empty() ? "HEAD" : revision;
  return {named + ":" + folder, audit::files_in_git(folder, named)};
}

std::vector<Named> named_by(const std::vector<std::string>& words) {
  const std::string& pack = words.back();
  if (words.size() == 3) return {in_git(pack, words[0]), in_git(pack, words[1])};
  const std::string& first = words[0];
  if (std::filesystem::exists(first) || first.find(':') != std::string::npos)
    return {open(first), open(pack)};
  if (const size_t dots = first.find("..."); dots != std::string::npos) {
    const std::string later = first.size() == dots + 3 ? "HEAD" : first.substr(dots + 3);
    return {in_git(pack, audit::merge_base(pack, dots == 0 ? "HEAD" : first.substr(0, dots), later)),
            in_git(pack, later)};
  }
  if (const size_t dots = first.find("..");
      dots != std::string::npos && first.find("../") == std::string::npos) {
    return {in_git(pack, first.substr(0, dots)), in_git(pack, first.substr(dots + 2))};
  }
  const auto complaint = audit::why_no_commit(pack, first);
  if (!complaint) return {in_git(pack, first), open(pack)};
  std::vector<Named> both;
  try {
    both.push_back(open(first));
  } catch (Refusal& refusal) {
    refusal.diagnostics[0].notes.push_back("nor is it a git revision" +
                                           (complaint->empty() ? "" : "; " + *complaint));
    throw;
  }
  both.push_back(open(pack));
  return both;
}

/// A proposal has no date of its own, and is left without one.
std::optional<Dating> dating_at(const Program& program, Dating dating, const std::string& name) {
  if (const auto date = parse_date(name)) {
    dating.as_of = date;
    return dating;
  }
  const int32_t id = program.find_revision(name);
  if (id == none) return std::nullopt;
  const Revision& revision = program.revisions[id];
  if (revision.proposed) {
    dating.with.push_back({id});
    return dating;
  }
  dating.as_of = revision.effective;
  for (const Revision& other : program.revisions) {
    const bool corrects_it =
        !other.proposed && other.effective == revision.effective && other.issued > revision.issued;
    if (corrects_it)
      dating.known_at = std::min(dating.known_at.value_or(last_date), other.issued.value_or(0) - 1);
  }
  return dating;
}

bool add_pack(Sides& sides, PackFiles files, const Options& options, const Console& console) {
  add_layouts(files, options);
  std::ranges::copy(options.settings, std::back_inserter(files.settings));
  const Pack& pack = sides.packs.emplace_back(compile(files));
  if (has_errors(pack.diagnostics)) console.report(pack.diagnostics, pack.program.sources);
  return !has_errors(pack.diagnostics);
}

[[noreturn]] void refuse_sides() {
  throw Refusal(
      error(Code::usage, "say what to compare: two packs, or one pack with `--from` and `--to`")
          .note("one pack alone is compared with the packs that it builds on, or with itself under `--set`")
          .note("see `tariffc diff --help`"));
}

/// A pack as it stands against itself under `--set`, or else its bases against it.
std::unique_ptr<Sides> open_one_pack(const Options& options, const Console& console) {
  auto sides = std::make_unique<Sides>();
  const auto [name, files] = open(options.paths[0]);
  PackFiles before = files;
  before.is_bases_only = options.settings.empty();
  if (!add_pack(*sides, before, {.layouts = options.layouts}, console)) return nullptr;
  std::vector<std::string> bases;
  for (const Contributor& each : std::span(sides->packs[0].program.contributors).subspan(1))
    bases.push_back(each.name);
  if (before.is_bases_only && bases.empty()) refuse_sides();
  if (!add_pack(*sides, files, options, console)) return nullptr;
  sides->labels = {before.is_bases_only ? list_words(bases) : name,
                   before.is_bases_only ? name : list_words(options.settings)};
  for (size_t side = 0; side < 2; ++side)
    sides->editions[side] = {&sides->packs[side].program, dating_of(sides->packs[side].program, options)};
  return sides;
}

}  // namespace

std::unique_ptr<Sides> open_sides(const Options& options, const Console& console) {
  auto sides = std::make_unique<Sides>();
  std::vector<std::string> words = options.paths;
  if (words.size() == 1 && options.from.empty()) return open_one_pack(options, console);
  if (words.size() > 1 && !options.from.empty()) refuse_sides();
  if (words.size() == 1) {
    if (!add_pack(*sides, open(words[0]).second, options, console)) return nullptr;
    const Program& program = sides->packs[0].program;
    const auto from = dating_at(program, dating_of(program, options), options.from);
    const auto to = dating_at(program, dating_of(program, options), options.to);
    if (from && to) {
      sides->editions = {{{&program, *from}, {&program, *to}}};
      for (audit::Edition& each : sides->editions)
        each.dating.as_of = each.dating.as_of.value_or(from->as_of.value_or(to->as_of.value_or(last_date)));
      sides->labels = {options.from, options.to};
      return sides;
    }
    for (const std::string& name : {from ? options.to : options.from, to ? options.from : options.to}) {
      const auto complaint = audit::why_no_commit(words[0], name);
      if (!complaint) continue;
      throw Refusal(
          error(Code::usage,
                fmt::format("`{}` is not a revision of the pack, a date or a git revision", name))
              .note(suggest(name, program.revision_names(), "revisions in the pack"))
              .note(complaint->find("not a git repository") == std::string::npos ? *complaint : ""));
    }
    sides->packs.clear();
    words.insert(words.begin(), {options.from, options.to});
  }
  for (const auto& [label, files] : named_by(words)) {
    if (!add_pack(*sides, files, options, console)) return nullptr;
    const Program& program = sides->packs.back().program;
    sides->editions[sides->packs.size() - 1] = {&program, dating_of(program, options)};
    sides->labels[sides->packs.size() - 1] = label;
  }
  return sides;
}

}  // namespace tariffc::cli
