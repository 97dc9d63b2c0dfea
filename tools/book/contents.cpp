#include "tools/book/contents.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "compiler/syntax/comments.h"
#include "compiler/syntax/phrases.h"
#include "runtime/messages/wording.h"
#include "tools/report/document.h"

namespace tariffc::book {
namespace {

/// Doc comments belong to their declarations, and excuses for mutants to the tests.
void add_paragraphs(std::vector<std::string>& paragraphs, const syntax::Comments& comments) {
  bool is_open = false;
  for (const std::string_view line : comments.lines) {
    const bool is_prose = line.size() > 1 && !line.starts_with("##") && !syntax::is_excuse(line);
    if (is_prose && !is_open) paragraphs.emplace_back();
    if (is_prose) paragraphs.back().append(is_open ? " " : "").append(trim(line.substr(1)));
    is_open = is_prose;
  }
}

}  // namespace

Contents::Contents(const Pack& compiled, const syntax::Tree& tree)
    : pack(compiled), program(compiled.program) {
  add_entries(tree);
  std::ranges::sort(entries, {}, &Entry::name);
  for (int32_t file = 0; file < std::ssize(program.sources); ++file) {
    if (program.sources[file].path.ends_with(".tariff")) measure(file);
  }
  for (const Entry& entry : entries) connect(entry);
  drop_unused_library();
}

void Contents::add_target(const syntax::Word& name, std::string kind, std::string table) {
  Target target{std::move(kind), std::move(table), name.text};
  const bool is_column = !target.table.empty() && target.kind != "curve";
  target.anchor = is_column                  ? target.full_name()
                  : target.kind == "example" ? fmt::format("example-{}-{}", name.span.file,
                                                           position_of(program.sources, name.span).line)
                                             : target.kind + "-" + target.full_name();
  if (program.sources[name.span.file].in_library) target.anchor.insert(0, "library-");
  targets[name.span] = std::move(target);
}

void Contents::add_entries(const syntax::Tree& tree) {
  const auto add = [&](const auto& declaration, const syntax::Word& name, std::string kind,
                       std::string table = {}) {
    entries.push_back({&declaration, name.span});
    add_target(name, std::move(kind), std::move(table));
  };
  for (const syntax::Table& each : tree.tables) {
    add(each, each.name, "table");
    for (const syntax::Field& field : each.fields) {
      add_target(field.name, field.keyword.text, each.name.text);
      if (!field.until.empty()) add_target(field.until, field.keyword.text, each.name.text);
    }
  }
  for (const syntax::Fit& each : tree.fits) {
    entries.push_back({&each, each.unknowns[0].name.span});
    for (const syntax::Field& unknown : each.unknowns) add_target(unknown.name, "rule", each.table.text);
  }
  for (const syntax::Definition& each : tree.definitions) {
    each.is_unamended() ? unamended[each.name.span].push_back(&each)
                        : add(each, each.name, each.keyword.text, each.table.text);
  }
  for (const syntax::Function& each : tree.functions) add(each, each.name, "function");
  for (const syntax::Curve& each : tree.curves) add(each, each.name, "curve", each.table.text);
  for (const syntax::Calendar& each : tree.calendars) add(each, each.name, "calendar");
  for (const syntax::Enumeration& each : tree.enumerations) add(each, each.name, "enum");
  for (const syntax::Example& each : tree.examples) add(each, each.title, "example");
  for (const syntax::Unit& each : tree.units) {
    if (!program.sources[each.name.span.file].in_library) add(each, each.name, "unit");
  }
  for (const Revision& each : program.revisions) add_target({each.name, each.span}, "revision");
}

/// Finds where each entry of a file starts and ends, and the comments above it.
void Contents::measure(int32_t file) {
  const std::string& text = program.sources[file].text;
  const syntax::Phrases phrases = syntax::parse_phrases(text);
  std::vector<std::string> remarks;
  size_t reached = 0;
  for (const syntax::Phrase& declaration : phrases.declarations) {
    const Span extent{file, phrases.tokens[declaration.first].span.begin,
                      phrases.tokens[declaration.last].span.end};
    add_paragraphs(remarks, syntax::comments_between(text, std::exchange(reached, extent.end), extent.begin));
    const auto entry = std::ranges::lower_bound(entries, Span{file, extent.begin}, {}, &Entry::name);
    if (entry == entries.end() || entry->name.file != file || entry->name.end > extent.end) continue;
    entry->extent = extent;
    entry->remarks = std::exchange(remarks, {});
  }
}

void Contents::connect(const Entry& entry) {
  std::vector<Span> readers{entry.name};
  if (const auto* fit = std::get_if<const syntax::Fit*>(&entry.syntax)) {
    for (const syntax::Field& unknown : (*fit)->unknowns) readers.push_back(unknown.name.span);
  }
  connect(entry, readers, entry.extent);
  if (const auto* definition = std::get_if<const syntax::Definition*>(&entry.syntax)) {
    for (const syntax::Version& version : (*definition)->versions) connect(entry, readers, version.span);
  }
}

void Contents::connect(const Entry& entry, const std::vector<Span>& readers, Span extent) {
  for (auto use = pack.uses.lower_bound({{extent.file, extent.begin}});
       use != pack.uses.end() && use->span.file == extent.file && use->span.begin < extent.end; ++use) {
    const auto target = targets.find(use->declaration);
    if (use->implicit || target == targets.end() || target->second.kind == "revision") continue;
    const bool is_own = std::ranges::count(readers, use->declaration) > 0;
    const bool is_own_table =
        target->second.kind == "table" && target->second.name == targets.at(entry.name).table;
    if (is_own || is_own_table) continue;
    for (const Span reader : readers) {
      reads[reader].insert(use->declaration);
      read_by[use->declaration].insert(reader);
    }
  }
}

void Contents::drop_unused_library() {
  const auto in_library = [&](Span span) { return program.sources[span.file].in_library; };
  std::set<Span> used;
  std::vector<Span> pending;
  for (const Entry& entry : entries) {
    if (!in_library(entry.name)) pending.push_back(entry.name);
  }
  while (!pending.empty()) {
    const Span next = pending.back();
    pending.pop_back();
    if (used.insert(next).second) std::ranges::copy(related(reads, next), std::back_inserter(pending));
  }
  const auto is_unused = [&](Span span) { return in_library(span) && !used.contains(span); };
  std::erase_if(entries, [&](const Entry& entry) { return is_unused(entry.name); });
  std::erase_if(targets, [&](const auto& target) { return is_unused(target.first); });
  for (auto& [target, readers] : read_by) std::erase_if(readers, is_unused);
}

Span Contents::declaration_of(Span use) const {
  for (auto found = pack.uses.lower_bound({use}); found != pack.uses.end() && found->span == use; ++found) {
    if (!found->implicit) return found->declaration;
  }
  return {};
}

std::string Contents::link(Span declaration, std::string_view text) const {
  const auto target = targets.find(declaration);
  if (target == targets.end()) return report::escape_markup(text);
  return fmt::format(R"(<a href="#{}">{}</a>)", report::escape_markup(target->second.anchor),
                     report::escape_markup(text));
}

std::string Contents::link(Span declaration) const {
  return link(declaration, targets.at(declaration).full_name());
}

const std::set<Span>& related(const std::map<Span, std::set<Span>>& relation, Span target) {
  static const std::set<Span> nothing;
  const auto found = relation.find(target);
  return found == relation.end() ? nothing : found->second;
}

}  // namespace tariffc::book
