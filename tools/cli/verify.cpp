#include <fmt/core.h>

#include "runtime/machine/threads.h"
#include "runtime/messages/render.h"
#include "runtime/messages/wording.h"
#include "runtime/program/excerpt.h"
#include "tools/cli/commands.h"
#include "tools/cli/json.h"
#include "tools/cli/packs.h"
#include "tools/cli/reports.h"
#include "tools/verify/example.h"
#include "tools/verify/gaps.h"
#include "tools/verify/junit.h"
#include "tools/verify/mutants.h"

namespace tariffc::cli {
namespace {

class Verification {
 public:
  Verification(const Options& options, const Console& console, Jit& jit)
      : options_(options), console_(console), native_(jit.engine()) {}

  void add(const std::filesystem::path& folder) {
    PackFiles files = files_of(folder, options_);
    files.wants_base_examples = true;
    const Pack pack = compile(files);
    suites_.push_back({folder.string()});
    console_.report(pack.diagnostics, pack.program.sources);
    if (has_errors(pack.diagnostics)) {
      suites_.back().cases.push_back({"The pack compiles", (folder / manifest_name).string(), 1,
                                      "the pack does not compile",
                                      render(pack.diagnostics, pack.program.sources), true});
      examples_.push_back({{"pack", folder.string()}, {"title", "The pack compiles"}, {"passed", false}});
      say(fmt::format("{}: does not compile\n", printable(folder.string())));
      ++failed_;
      status_ = Status::wrong;
      return;
    }
    std::vector<Verdict> verdicts(pack.examples.size());
    in_parallel(core_count(), verdicts.size(),
                [&](size_t i) { verdicts[i] = verify_example(pack.program, pack.examples[i], &native_); });
    say(fmt::format("{}: {}\n", printable(folder.string()), counted(verdicts.size(), "example")));
    const size_t failed_before = failed_;
    for (size_t i = 0; i < verdicts.size(); ++i) note(pack.program, pack.examples[i], verdicts[i]);
    compare_with_bases(pack);
    if (failed_ > failed_before) return;
    files.wants_base_examples = false;
    if (options_.coverage)
      note(pack.program, survey(files, pack, Probe::coverage), "versions and branches are reached");
    if (options_.mutate) note(pack.program, survey(files, pack, Probe::mutation), "mutants are caught");
    if (!options_.gaps) return;
    constexpr const char* claim = "losses of data draw a message or change no figure";
    try {
      note(pack.program, survey_gaps(folder, pack), claim);
    } catch (Refusal& refusal) {
      refusal.diagnostics.back().notes.emplace_back("this was in a sample of the pack");
      note(pack.program, {std::string("The ") + claim, "", {0}}, {refusal.diagnostics});
    }
  }

  Status finish() {
    if (!options_.junit.empty()) write_report(options_.junit, junit_xml(suites_), options_);
    if (console_.json)
      console_.out(dump({{"passed", passed_},
                         {"failed", failed_},
                         {"examples", examples_},
                         {"changed_base_examples", changed_}},
                        2) +
                   "\n");
    say(fmt::format("{} passed, {} failed\n", passed_, failed_));
    return status_;
  }

 private:
  void say(const std::string& text) const {
    if (!console_.json) console_.out(text);
  }

  /// To change a base's figures is what an amendment is for, so it is no failure.
  void compare_with_bases(const Pack& pack) {
    const Program& program = pack.program;
    std::vector<std::pair<Example, Diagnostics>> changed(pack.base_examples.size());
    in_parallel(core_count(), changed.size(), [&](size_t i) {
      changed[i] = {pack.base_examples[i], verify_example(program, pack.base_examples[i], nullptr).failures};
    });
    changed.insert(changed.end(), pack.void_examples.begin(), pack.void_examples.end());
    const size_t count = changed.size();
    std::erase_if(changed, [](const auto& each) { return each.second.empty(); });
    if (count > 0)
      say(fmt::format("  it changes {} of the {} of the packs that it builds on\n", changed.size(),
                      counted(count, "example")));
    for (const auto& [example, causes] : changed) {
      const std::string& base = program.contributor_of(example.span).name;
      say(printable(fmt::format("  changed in {}: {} ({})", base, example.title,
                                place_of(program.sources, example.span))) +
          "\n");
      say(fmt::format("    {}{}\n", printable(causes[0].message),
                      causes.size() == 1 ? "" : fmt::format("; and {} more", causes.size() - 1)));
      Json messages = Json::array();
      for (const Diagnostic& each : causes) messages.push_back(to_json(each, program.sources));
      changed_.push_back(
          {{"pack", suites_.back().name}, {"base", base}, {"title", example.title}, {"messages", messages}});
    }
  }

  void note(const Program& program, const Survey& survey, const std::string& claim) {
    const size_t noticed = survey.changes - survey.excused - survey.survivors;
    say(fmt::format(
        "  {} of {} {}{}\n", noticed, survey.changes, claim,
        survey.excused == 0 ? "" : fmt::format("; {} more have a stated reason", survey.excused)));
    note(program, {"The " + claim, "", {0}}, {survey.unnoticed});
  }

  void note(const Program& program, const Example& example, const Verdict& verdict) {
    const bool passed = verdict.failures.empty();
    ++(passed ? passed_ : failed_);
    if (!passed) status_ = std::max(status_, Status::findings);
    const std::string title =
        printable(example.title + (example.citation.empty() ? "" : " [" + example.citation + "]"));
    TestCase test{example.title, program.sources[example.span.file].path,
                  position_of(program.sources, example.span).line};
    if (!passed) {
      test.summary = verdict.failures[0].message;
      test.details = render(verdict.failures, program.sources);
      say(fmt::format("  FAILED {}\n", title));
      if (!console_.json) console_.report(verdict.failures, program.sources);
    } else if (!verdict.misprints.empty()) {
      for (const auto* lines : {&verdict.misprints, &example.misprints}) {
        for (const std::string& line : *lines) test.details += "    " + printable(line) + "\n";
      }
      say(fmt::format("  misprint in {}\n{}", title, test.details));
    }
    Json messages = Json::array();
    for (const Diagnostic& each : verdict.failures) messages.push_back(to_json(each, program.sources));
    examples_.push_back({{"pack", suites_.back().name},
                         {"title", example.title},
                         {"citation", example.citation},
                         {"file", test.file},
                         {"line", test.line},
                         {"passed", passed},
                         {"messages", messages},
                         {"misprints", verdict.misprints},
                         {"reasons", example.misprints}});
    suites_.back().cases.push_back(std::move(test));
  }

  const Options& options_;
  const Console& console_;
  NativeEngine native_;
  std::vector<TestSuite> suites_;
  Json examples_ = Json::array();
  Json changed_ = Json::array();
  size_t passed_ = 0;
  size_t failed_ = 0;
  Status status_ = Status::well;
};

}  // namespace

Status verify_command(const Options& options, const Console& console, Jit& jit) {
  Verification verification(options, console, jit);
  for (const std::filesystem::path& folder : find_packs(options.paths)) verification.add(folder);
  return verification.finish();
}

}  // namespace tariffc::cli
