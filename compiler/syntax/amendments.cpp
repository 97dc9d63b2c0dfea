#include "compiler/syntax/amendments.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "runtime/messages/wording.h"

namespace tariffc::syntax {
namespace {

template <class Declaration>
std::string full_name(const Declaration& it) {
  if constexpr (requires { it.table; }) {
    if (!it.table.empty()) return it.table.text + "." + it.name.text;
  }
  return it.name.text;
}

template <class Item>
void append(std::vector<Item>& all, std::vector<Item>& more) {
  std::ranges::move(more, std::back_inserter(all));
}

/// False if the expression does not read `unamended`.
bool rename_unamended(Expression& expression, const std::string& name) {
  bool found = expression.form == Form::name && expression.word.text == "unamended";
  if (found) expression.word.text = name;
  for (auto* list : {&expression.operands, &expression.parts}) {
    for (Expression& each : *list) found |= rename_unamended(each, name);
  }
  return found;
}

class Amender {
 public:
  Amender(Tree& tree, const Sources& sources, Diagnostics& diagnostics)
      : tree_(tree), sources_(sources), diagnostics_(diagnostics) {}

  /// Leaves in `more` what is new.
  template <class Declaration>
  void take(std::vector<Declaration>& base, std::vector<Declaration>& more) {
    std::vector<Declaration> fresh;
    std::map<std::string, Span> amended;
    for (Declaration& each : more) {
      const std::string name = full_name(each);
      const auto target = std::ranges::find_if(base, [&](const Declaration& it) {
        return full_name(it) == name && !sources_[it.name.span.file].in_library;
      });
      if (!each.amends && target != base.end() && !sources_[each.name.span.file].in_library) {
        report(error(Code::duplicate_name, fmt::format("the name `{}` is taken", name))
                   .at(each.name.span)
                   .at(target->name.span, "by this")
                   .note("to change that, put `amend` before this declaration"));
      } else if (!each.amends) {
        fresh.push_back(std::move(each));
      } else if (const auto [earlier, is_first] = amended.emplace(name, each.name.span); !is_first) {
        report(error(Code::duplicate_name, fmt::format("`{}` is amended twice", name))
                   .at(each.name.span)
                   .at(earlier->second, "here too")
                   .note("one amendment can have several versions"));
      } else if (target != base.end()) {
        amend(*target, std::move(each), fresh);
      } else if (!takes_place_of_input(each, fresh)) {
        report_no_target(each, base);
      }
    }
    more = std::move(fresh);
  }

  /// The inputs of a table that is now derived, and that no amendment computes, keep their defaults.
  void settle_former_inputs(std::vector<Definition>& rules) {
    for (auto& [table, input] : former_inputs_) {
      if (input.type.optional)
        input.value = Expression{Form::name, input.name.span, {"missing", input.name.span}};
      if (input.value) {
        rules.push_back({{"rule", input.keyword.span},
                         table,
                         input.name,
                         input.doc,
                         input.type,
                         {{.formula = input.value, .span = input.name.span}}});
        continue;
      }
      report(error(Code::bad_table, fmt::format("`{}` is no longer read from a file, so `{}` has no value",
                                                table.text, input.name.text))
                 .at(table.span)
                 .at(input.name.span, "declared here")
                 .note(fmt::format("add `amend rule {}.{}: {} = …`", table.text, input.name.text,
                                   input.type.word.text)));
      tree_.broken_names.push_back(input.name.text);
    }
  }

 private:
  void report(Diagnostic diagnostic) { diagnostics_.push_back(std::move(diagnostic)); }

  template <class Declaration>
  void report_no_target(const Declaration& amendment, const std::vector<Declaration>& base) {
    if (std::ranges::count(tree_.broken_names, amendment.name.text) > 0) return;
    std::vector<std::string> names;
    std::ranges::transform(base, std::back_inserter(names), full_name<Declaration>);
    const std::string near = did_you_mean(full_name(amendment), names);
    report(error(Code::unknown_name,
                 fmt::format("no pack that this one builds on has `{}` to amend", full_name(amendment)))
               .at(amendment.name.span)
               .note(near.empty() ? "to declare something new, leave out `amend`" : near));
  }

  /// A pack that is used calls its enumerations by names without the prefix.
  void require_type(const TypeName& declared, const Definition& amendment) {
    const std::string& type = amendment.type.word.text;
    if ((type == declared.word.text || type.ends_with("_" + declared.word.text)) &&
        amendment.type.optional == declared.optional)
      return;
    report(
        error(Code::type_mismatch, fmt::format("an amendment keeps the type of `{}`", full_name(amendment)))
            .at(amendment.type.word.span)
            .at(declared.word.span, "as declared here")
            .note(fmt::format("write `{}{}`", declared.word.text, declared.optional ? " optional" : "")));
  }

  template <class Declaration>
  static void amend(Declaration& target, Declaration amendment, std::vector<Declaration>& /*fresh*/) {
    target = std::move(amendment);
    target.amends = false;
  }

  void amend(Table& target, Table amendment, std::vector<Table>& /*fresh*/) {
    const auto is_input = [](const Field& field) { return field.keyword.text == "input"; };
    if (amendment.source.empty()) {
      target.optional |= amendment.optional;
      if (!std::ranges::all_of(amendment.fields, is_input)) {
        return report(
            error(Code::bad_table, "an amendment adds inputs to a table, or has it come `from` another")
                .at(amendment.name.span)
                .note("leave out the keys and the time"));
      }
      return append(target.fields, amendment.fields);
    }
    for (const Field& field : target.fields) {
      if (is_input(field)) former_inputs_.emplace_back(amendment.name, field);
    }
    if (amendment.doc.empty()) amendment.doc = target.doc;
    target = std::move(amendment);
    target.amends = false;
  }

  void amend(Definition& target, Definition amendment, std::vector<Definition>& fresh) {
    if (amendment.keyword.text != target.keyword.text) {
      return report(
          error(Code::bad_version, fmt::format("`{}` is not a {}", full_name(target), amendment.keyword.text))
              .at(amendment.keyword.span)
              .note(fmt::format("write `amend {}`", target.keyword.text)));
    }
    require_type(target.type, amendment);
    const int layer = target.versions.back().layer + 1;
    Definition unamended = target;
    unamended.name.text = "unamended " + target.name.text;
    while (std::ranges::count(tree_.definitions, full_name(unamended), full_name<Definition>) > 0)
      unamended.name.text.insert(0, "unamended ");
    if (unamended.is_check()) unamended.keyword.text = "check";
    bool reads_unamended = false;
    for (Version& version : amendment.versions) {
      version.layer = layer;
      if (version.formula) reads_unamended |= rename_unamended(*version.formula, unamended.name.text);
    }
    if (reads_unamended) fresh.push_back(std::move(unamended));
    if (amendment.versions[0].from.empty()) target.versions.clear();
    append(target.versions, amendment.versions);
    target.amended_at.emplace_back(amendment.table, amendment.name);
  }

  template <class Declaration>
  static bool takes_place_of_input(Declaration& /*amendment*/, std::vector<Declaration>& /*fresh*/) {
    return false;
  }

  bool takes_place_of_input(Definition& amendment, std::vector<Definition>& fresh) {
    const auto table = std::ranges::find(tree_.tables, amendment.table.text, full_name<Table>);
    if (amendment.keyword.text != "rule" || table == tree_.tables.end()) return false;
    std::optional<Field> input;
    const auto take_if_it = [&](const Field& field) {
      if (field.keyword.text != "input" || field.name.text != amendment.name.text) return false;
      input = field;
      return true;
    };
    std::erase_if(table->fields, take_if_it);
    std::erase_if(former_inputs_,
                  [&](const auto& it) { return it.first.text == table->name.text && take_if_it(it.second); });
    if (!input) return false;
    input->type.optional |= input->condition && amendment.type.optional;
    require_type(input->type, amendment);
    amendment.amends = false;
    for (Version& version : amendment.versions) version.layer = 1;
    if (amendment.doc.empty()) amendment.doc = input->doc;
    fresh.push_back(std::move(amendment));
    return true;
  }

  Tree& tree_;
  const Sources& sources_;
  Diagnostics& diagnostics_;
  std::vector<std::pair<Word, Field>> former_inputs_;  ///< Each with its table's name, where that is amended.
};

/// A unit that two packs declare alike is one unit.
void drop_repeated_units(const Tree& tree, Tree& more, const Sources& sources) {
  const auto spelling = [&](const Unit& unit) {
    return std::tuple(unit.name.text, unit.measures.text,
                      unit.value ? text_of(sources, unit.value->span) : "",
                      sources[unit.name.span.file].in_library);
  };
  std::erase_if(more.units, [&](const Unit& unit) {
    return std::ranges::count(tree.units, spelling(unit), spelling) > 0;
  });
}

void append_all(Tree& tree, Tree& more) {
  append(tree.imports, more.imports);
  append(tree.units, more.units);
  append(tree.enumerations, more.enumerations);
  append(tree.tables, more.tables);
  append(tree.definitions, more.definitions);
  append(tree.fits, more.fits);
  append(tree.functions, more.functions);
  append(tree.curves, more.curves);
  append(tree.calendars, more.calendars);
  append(tree.examples, more.examples);
  append(tree.broken_names, more.broken_names);
}

}  // namespace

void add_prefix(Tree& tree, const std::string& prefix) {
  const auto rename = [&](auto& declarations) {
    for (auto& each : declarations) {
      Word* name = nullptr;
      if constexpr (requires { each.name; }) name = &each.name;
      if constexpr (requires { each.table; }) name = each.table.empty() ? name : &each.table;
      name->text.insert(0, prefix);
    }
  };
  rename(tree.enumerations);
  rename(tree.tables);
  rename(tree.definitions);
  rename(tree.fits);
  rename(tree.functions);
  rename(tree.curves);
  rename(tree.calendars);
}

void build_on(Tree& tree, Tree more, const Sources& sources, Diagnostics& diagnostics) {
  Amender amender(tree, sources, diagnostics);
  amender.take(tree.tables, more.tables);
  amender.take(tree.definitions, more.definitions);
  amender.take(tree.functions, more.functions);
  amender.take(tree.curves, more.curves);
  amender.take(tree.calendars, more.calendars);
  amender.settle_former_inputs(more.definitions);
  drop_repeated_units(tree, more, sources);
  append_all(tree, more);
}

}  // namespace tariffc::syntax
