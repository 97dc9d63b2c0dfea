#include "tools/lsp/problems.h"

#include <algorithm>

#include "tools/verify/example.h"

namespace tariffc::lsp {
namespace {

std::string suggested_name(const std::string& note) {
  constexpr std::string_view opening = "did you mean `";
  if (!note.starts_with(opening) || !note.ends_with("`?")) return {};
  return note.substr(opening.size(), note.size() - opening.size() - 2);
}

Location whole_line(const std::string& path, uint64_t line) {
  const size_t index = line == 0 ? 0 : line - 1;
  return {path, {{index, 0}, {index + 1, 0}}};
}

/// The labels other than `main` become related places.
Problem placed(const Analysis& analysis, const Diagnostic& diagnostic, Location place, const Label* main) {
  Problem problem{std::move(place), diagnostic.severity, diagnostic.code, diagnostic.message};
  for (const Label& label : diagnostic.labels) {
    if (&label == main || analysis.sources()[label.span.file].in_library) continue;
    problem.related.emplace_back(analysis.location_of(label.span), label.text.empty() ? "here" : label.text);
  }
  for (const std::string& note : diagnostic.notes) {
    problem.message += "\n" + note;
    if (main != nullptr &&
        analysis.word_at({main->span.file, main->span.begin, main->span.begin}) == main->span)
      problem.mend += suggested_name(note);
  }
  return problem;
}

}  // namespace

Problem problem_of(const Analysis& analysis, const Diagnostic& diagnostic) {
  for (const Label& label : diagnostic.labels) {
    if (!analysis.sources()[label.span.file].in_library)
      return placed(analysis, diagnostic, analysis.location_of(label.span), &label);
  }
  const bool has_file =
      diagnostic.data.file.ends_with(".tariff") || diagnostic.data.file.ends_with(manifest_name);
  return placed(analysis, diagnostic,
                whole_line(has_file ? diagnostic.data.file : (analysis.files.folder / manifest_name).string(),
                           diagnostic.data.line),
                nullptr);
}

std::vector<Problem> problems_of(const Analysis& analysis, const Example& example) {
  std::vector<Problem> problems;
  const Location title = analysis.location_of(example.span);
  for (const Diagnostic& failure : verify_example(analysis.pack.program, example, nullptr).failures) {
    if (failure.code == Code::example_failed && !failure.labels.empty()) {
      problems.push_back(problem_of(analysis, failure));
    } else {
      const bool has_row = failure.data.file == title.path && failure.data.line > 0;
      problems.push_back(
          placed(analysis, failure, has_row ? whole_line(title.path, failure.data.line) : title, nullptr));
    }
  }
  return problems;
}

}  // namespace tariffc::lsp
