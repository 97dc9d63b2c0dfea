#include "tools/changes/declarations.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/syntax/tokens.h"
#include "runtime/messages/wording.h"
#include "runtime/program/excerpt.h"

namespace tariffc::audit {
namespace {

/// Empty for a declaration of another kind.
std::string subject_of(std::span<const syntax::Token> tokens) {
  static const std::map<std::string_view, std::string_view> kinds{
      {"function", "Function"}, {"curve", "Curve"}, {"calendar", "Calendar"}, {"example", "Example"}};
  if (tokens[0].text == "amend") tokens = tokens.subspan(1);
  if (tokens.size() < 4 || !kinds.contains(tokens[0].text)) return {};
  if (tokens[0].text == "example") return fmt::format("Example {}", tokens[1].text);
  return fmt::format("{} `{}{}`", kinds.at(tokens[0].text), tokens[1].text,
                     tokens[2].text == "." ? fmt::format(".{}", tokens[3].text) : "");
}

std::string words_of(const syntax::Tokens& tokens) {
  std::string words;
  for (const syntax::Token& token : tokens) {
    if (!token.text.starts_with('|')) {
      words.append(token.text) += ' ';
    } else if (const syntax::Cells row = syntax::split_row(token.text); !row.is_dashes) {
      for (const std::string_view cell : row.cells) words.append(trim(cell)) += '|';
    }
  }
  return words;
}

bool holds(Span outer, Span inner) {
  return outer.file == inner.file && outer.begin <= inner.begin && inner.end <= outer.end;
}

}  // namespace

Declarations::Declarations(const std::array<const Pack*, 2>& packs) : packs_(packs) {
  for (Side side = 0; side < 2 && packs[0] != packs[1]; ++side) {
    const Sources& sources = packs[side]->program.sources;
    for (int32_t file = 0; file < std::ssize(sources); ++file) {
      if (!sources[file].path.ends_with(".tariff")) continue;
      for (const syntax::Tokens& tokens : syntax::lex_declarations(sources[file].text, file)) {
        const std::string subject = subject_of(tokens);
        const Written it{tokens.front().span.through(tokens.back().span), words_of(tokens)};
        // A pack's own files come after those that they amend, and before the library's.
        if (!sources[file].in_library || !written_[side].contains(subject)) written_[side][subject] = it;
      }
    }
    written_[side].erase("");
  }
}

Edit Declarations::edit_of(const std::string& subject) const {
  Edit edit{subject, subject + " is edited.", {}, false};
  for (Side side = 0; side < 2; ++side) {
    if (const auto found = written_[side].find(subject); found != written_[side].end()) {
      edit.texts[side] = excerpt(packs_[side]->program.sources, found->second.span);
    } else {
      edit.sentence = subject + (side == 0 ? " is new." : " is gone.");
    }
  }
  return edit;
}

std::vector<Edit> Declarations::changed_examples() const {
  std::vector<Edit> edits;
  for (Side side = 0; side < 2; ++side) {
    for (const auto& [subject, it] : written_[side]) {
      const auto other = written_[1 - side].find(subject);
      if (subject.starts_with("Example") &&
          (other == written_[1 - side].end() || (side == 0 && other->second.words != it.words)))
        edits.push_back(edit_of(subject));
    }
  }
  return edits;
}

std::set<std::string> Declarations::used_by(Side side, Span formula) const {
  std::set<std::string> subjects;
  const std::set<Use>& uses = packs_[side]->uses;
  for (std::vector<Span> pending{formula}; !pending.empty();) {
    const Span span = pending.back();
    pending.pop_back();
    for (auto use = uses.lower_bound({{span.file, span.begin}}); use != uses.end() && holds(span, use->span);
         ++use) {
      for (const auto& [subject, it] : written_[side]) {
        if (holds(it.span, use->declaration) && subjects.insert(subject).second) pending.push_back(it.span);
      }
    }
  }
  return subjects;
}

std::vector<Edit> Declarations::changed_behind(const std::array<Span, 2>& formulas) const {
  std::vector<std::string> shared;
  std::ranges::set_intersection(used_by(0, formulas[0]), used_by(1, formulas[1]), std::back_inserter(shared));
  std::vector<Edit> edits;
  for (const std::string& subject : shared) {
    if (written_[0].at(subject).words != written_[1].at(subject).words) edits.push_back(edit_of(subject));
  }
  return edits;
}

}  // namespace tariffc::audit
