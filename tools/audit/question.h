// Answers "how does this cell come about?" for the command and other programs alike.
#pragma once

#include "runtime/run/request.h"
#include "tools/audit/derivation.h"
#include "tools/audit/selection.h"
#include "tools/report/document.h"

namespace tariffc::audit {

struct Question {
  ColumnId column = none;
  std::vector<std::pair<std::string, std::string>> row;  ///< Keys and time, by name.
  int depth = 0;
  std::string how_to_name_a_row;  ///< Such as " with `--row NAME=VALUE`", for messages.
};

struct Answer {
  Step step;
  bool has_failed = false;
};

/// Sets `request` up to fill in `answer` when it is run on the reference evaluator. Both this and the run
/// throw a `Refusal` if the question does not name one row. The question must outlive the run.
void ask(const Program& program, const Question& question, Request& request, Answer& answer);

/// The same for several cells, in one run. There is an answer for each.
void ask(const Program& program, std::span<const Question> questions, Request& request,
         std::span<Answer> answers);

/// The rows that a question's keys and time fit.
Selection wanted_rows(const Program& program, const Question& question);

report::Tree tree_of(const Step& step);
report::Document document_of(const Step& step);

}  // namespace tariffc::audit
