#include "tools/cli/console.h"

#include <cstdlib>

#include "runtime/messages/render.h"
#include "runtime/messages/wording.h"
#include "tools/cli/json.h"

namespace tariffc::cli {

bool Console::wants_colour(bool is_terminal) {
  const char* refusal = std::getenv("NO_COLOR");
  const char* terminal = std::getenv("TERM");
  return is_terminal && (refusal == nullptr || *refusal == '\0') && terminal != nullptr &&
         std::string_view(terminal) != "dumb";
}

void Console::report(const Diagnostics& diagnostics, const Sources& sources) const {
  for (const Diagnostic& each : diagnostics) {
    if (each.severity == Severity::warning)
      warnings->push_back({render(each, sources), dump(to_json(each, sources))});
    err(json ? dump(to_json(each, sources)) + "\n" : render(each, sources, wants_colour(err_is_terminal)));
  }
}

void Console::show(std::string_view text) const {
  if (!out_is_terminal) return out(text);
  std::string safe;
  for (size_t end = 0; (end = text.find('\n')) != std::string_view::npos; text.remove_prefix(end + 1)) {
    safe += printable(text.substr(0, end)) + "\n";
  }
  out(safe + printable(text));
}

}  // namespace tariffc::cli
