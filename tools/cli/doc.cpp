#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "tools/book/book.h"
#include "tools/cli/commands.h"
#include "tools/cli/packs.h"
#include "tools/cli/reports.h"

namespace tariffc::cli {
namespace {

Status write_book(const Pack& pack, const Options& options, const Console& console) {
  for (const SourceFile& source : pack.program.sources) {
    if (std::error_code ignored; std::filesystem::equivalent(options.html, source.path, ignored))
      throw Refusal(error(Code::cannot_write, options.html + " would overwrite a file of the pack"));
  }
  std::string closing;
  for (const report::Block& block : made_from({{"", &pack.program}}, options))
    closing += report::as_html(block);
  for (const Warning& each : *console.warnings)
    closing += report::as_html(report::SideBySide{{{"", "", each.text}}});
  const book::Book book = book::make_book(files_of(options), pack, closing);
  if (options.html.empty()) {
    console.out(book.html);
  } else {
    write_report(options.html, book.html, options);
  }
  if (book.failed_examples == 0) return Status::well;
  console.report({warning(Code::example_failed, fmt::format("the book marks {} as failing",
                                                            counted(book.failed_examples, "example")))
                      .note("`tariffc verify` says why")});
  return Status::findings;
}

}  // namespace

Status doc_command(const Options& options, const Console& console, Jit& /*jit*/) {
  if (options.html.empty() && console.out_is_terminal)
    throw Refusal(
        error(Code::usage, "the rule book is a web page").note("say where to put it, with `--html FILE`"));
  return with_pack(options, console, [&](const Pack& pack) { return write_book(pack, options, console); });
}

}  // namespace tariffc::cli
