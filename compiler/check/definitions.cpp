#include "compiler/check/definitions.h"

#include <fmt/core.h>

#include "compiler/check/absence.h"
#include "compiler/check/expressions.h"
#include "runtime/messages/wording.h"
#include "runtime/time/stamp.h"

namespace tariffc::checking {
namespace {

/// When a version starts and when it became known. Two versions of a rule cannot share both.
std::tuple<int32_t, Date, Date> precedence(const Program& program, const Version& version) {
  if (version.revision == none) return {none, version.date.value_or(first_date), first_date};
  const Revision& revision = program.revisions[version.revision];
  if (revision.proposed) return {version.revision, 0, 0};
  return {none, revision.effective.value_or(first_date - version.revision),
          revision.issued.value_or(first_date)};
}

std::vector<Version> date_versions(Checker& checker, const syntax::Definition& definition) {
  std::vector<Version> versions;
  for (const syntax::Version& written : definition.versions) {
    Version version{.citation = written.citation.text, .span = written.span, .layer = written.layer};
    if (!written.from.empty()) {
      version.date = first_date;  // Stands in if the start is wrong, so that the formula is still checked.
      checker.attempt([&] {
        if (std::isdigit(static_cast<unsigned char>(written.from.text[0])) != 0) {
          version.date = check_moment(checker, written.from, Kind::date);
        } else {
          version.revision = resolve_revision(checker, written.from);
          version.date.reset();
        }
        for (size_t i = 0; i < versions.size(); ++i) {
          if (versions[i].layer != version.layer ||
              precedence(checker.program, versions[i]) != precedence(checker.program, version))
            continue;
          checker.report(
              error(Code::bad_version,
                    fmt::format("two versions of `{}` start together", definition.name.text))
                  .at(definition.versions[i].from.span)
                  .at(written.from.span)
                  .note("a correction is a revision of its own, with a later `issued` date in pack.toml"));
        }
      });
    }
    versions.push_back(std::move(version));
  }
  return versions;
}

Expression mention_in_message(std::string_view name, Span span) {
  const size_t dot = name.find('.');
  if (dot == std::string_view::npos) return {Form::name, span, {std::string(name), span}};
  return {Form::member,
          span,
          {std::string(name.substr(0, dot)), span},
          {std::string(name.substr(dot + 1)), span}};
}

std::vector<MessagePart> check_message(const Scope& scope, const Word& message) {
  const std::string& text = message.text;
  std::vector<MessagePart> parts(1);
  for (size_t at = 0; at < text.size(); ++at) {
    const bool is_doubled = (text[at] == '{' || text[at] == '}') && text[at + 1] == text[at];
    if (text[at] != '{' || is_doubled) {
      parts.back().text += text[is_doubled ? ++at : at];
      continue;
    }
    const size_t close = text.find('}', at);
    if (close == std::string::npos) {
      scope.checker.reject(error(Code::syntax, "a `{` in this message is never closed")
                               .at(message.span)
                               .note("for a brace itself, write `{{`"));
    }
    const Span span{message.span.file, static_cast<uint32_t>(message.span.begin + at + 2),
                    static_cast<uint32_t>(message.span.begin + close + 1)};
    parts.back().value = scope.add_step(or_missing(
        scope,
        check_expression(
            scope, mention_in_message(trim(std::string_view(text).substr(at + 1, close - at - 1)), span))));
    parts.emplace_back();
    at = close;
  }
  return parts;
}

void define_version(Checker& checker, ColumnId id, const syntax::Definition& definition, size_t index) {
  const syntax::Version& written = definition.versions[index];
  if (!written.formula) return;
  Column& column = checker.program.columns[id];
  Level level{column.table};
  Scope scope(checker, id, column.table == none ? nullptr : &level);
  Version& version = column.versions[index];
  version.text = written.formula->span;
  scope.mentions = &version.mentions;
  const Term formula = check_against(scope, *written.formula, column.type);
  version.formula = require_type(scope, formula, column.type,
                                 column.role == Role::check ? "a check" : "`" + column.name + "`",
                                 definition.type.word.span)
                        .node;
  scope.mentions = nullptr;
  if (written.message && column.role != Role::check) {
    checker.reject(error(Code::syntax, "only a check or a requirement has an `otherwise` message")
                       .at(written.message->span));
  }
  if (column.role != Role::check) return;
  version.message = written.message
                        ? check_message(scope, *written.message)
                        : std::vector<MessagePart>{{"it is not so that " + checker.source(formula.span)}};
}

}  // namespace

int32_t resolve_revision(Checker& checker, const Word& name) {
  const int32_t revision = checker.program.find_revision(checker.home_of(name.span).prefix + name.text);
  if (revision != none) {
    checker.note_use(name.span, checker.program.revisions[revision].span);
    return revision;
  }
  checker.reject_unknown(name, fmt::format("pack.toml has no revision `{}`", name.text),
                         suggest(name.text, checker.program.revision_names(), "revisions"));
}

ColumnId add_named_column(Checker& checker, TableId table, const Word& name, Column column) {
  ColumnId taken = checker.program.find_column(table, name.text);
  const ColumnId* parameter = checker.parameters.find(name.text, checker.home_of(name.span));
  if (taken == none && parameter != nullptr && !checker.in_library(checker.program.columns[*parameter].span))
    taken = *parameter;
  if (taken != none) {
    const Column& earlier = checker.program.columns[taken];
    const bool is_inherited =
        earlier.role == Role::input && column.role == Role::rule &&
        &checker.program.contributor_of(earlier.span) != &checker.program.contributor_of(name.span);
    checker.report_duplicate(
        name, earlier.span, is_inherited ? "to compute that input, put `amend` before this declaration" : "");
    throw Abandon{};
  }
  column.name = name.text;
  column.span = name.span;
  column.table = table;
  return checker.program.tables[table].columns.emplace_back(checker.add_column(std::move(column)));
}

void declare(Checker& checker, const syntax::Definition& definition, TableId table) {
  const bool is_check = definition.is_check();
  Column column{.name = definition.name.text,
                .role = table == none ? Role::parameter
                        : is_check    ? Role::check
                                      : Role::rule,
                .type = is_check ? of_kind(Kind::boolean) : resolve_type(checker, definition.type),
                .span = definition.name.span,
                .doc = definition.doc,
                .versions = date_versions(checker, definition),
                .is_required = definition.keyword.text == "require"};
  if (table != none && column.type.kind == Kind::calendar) {
    checker.reject(error(Code::type_mismatch, "a column cannot hold a calendar; a parameter can")
                       .at(definition.type.word.span));
  }
  const ColumnId id = table == none ? checker.add_column(std::move(column))
                                    : add_named_column(checker, table, definition.name, std::move(column));
  for (const auto& [its_table, name] : definition.amended_at) {
    checker.note_use(name.span, definition.name.span);
    if (table != none) checker.note_use(its_table.span, checker.program.tables[table].span);
  }
  checker.definitions.emplace(id, DeclaredColumn{&definition});
  if (table != none) return;
  if (const auto* taken =
          checker.parameters.add(definition.name, checker.in_library(definition.name.span), id)) {
    checker.report_duplicate(definition.name, taken->span);
  }
}

void define(Checker& checker, ColumnId column) {
  DeclaredColumn& declared = checker.definitions.at(column);
  const syntax::Definition& definition = *declared.syntax;
  checker.once(declared.progress, definition.name, [&] {
    bool sound = true;
    for (size_t index = 0; index < definition.versions.size(); ++index) {
      sound &= checker.attempt([&] { define_version(checker, column, definition, index); });
    }
    if (!sound) throw Abandon{};
  });
}

}  // namespace tariffc::checking
