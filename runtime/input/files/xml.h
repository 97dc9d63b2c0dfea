// Reads XML as a stream of events, through Expat.
#pragma once

#include <memory>

#include "runtime/input/files/bytes.h"

namespace tariffc {

class XmlReader {
 public:
  /// Names are without their namespaces' prefixes.
  struct Element {
    std::string_view name;
    const char** attributes;

    /// Empty if there is no such attribute.
    std::string_view operator[](std::string_view attribute) const;
  };

  using OnStart = std::function<void(const Element&)>;
  /// Is given the text since the last tag.
  using OnEnd = std::function<void(std::string_view name, std::string_view text)>;

  XmlReader(ReadBytes read, std::string file, OnStart on_start, OnEnd on_end = {});
  ~XmlReader();

  /// Reads a piece, and says whether there is more. Throws a `Refusal` for bad XML, and whatever the
  /// callbacks throw.
  bool advance();
  void finish() {
    while (advance()) {
    }
  }

 private:
  class Parser;
  std::unique_ptr<Parser> parser_;
};

}  // namespace tariffc
