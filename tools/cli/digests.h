// The SHA-256 digests that run.json records, in hexadecimal.
#pragma once

#include <sys/stat.h>

#include <deque>

#include "runtime/input/files/input.h"
#include "runtime/output/draft.h"

namespace tariffc::cli {

std::string digest_of_text(std::string_view text);
std::string digest_of_draft(Draft& draft);

/// Empty for what is not there, or cannot be read again, such as a pipe.
std::string digest_of_file(const std::string& path);

[[noreturn]] void refuse_changed_file(const std::string& path);

/// Of the bytes that a run reads, whatever happens to the files meanwhile.
class InputDigests {
 public:
  /// Before the run. Has each input digested as it is read.
  explicit InputDigests(std::vector<Input>& inputs);

  /// After the run; empty for a pipe. An archive is read here and there, and some inputs not at all, so those
  /// are digested now. Throws a `Refusal` if one of them has changed since the run began.
  std::string of(size_t input) const;

 private:
  struct Entry {
    std::string path;
    struct stat before{};
    std::string digest;
  };

  std::deque<Entry> entries_;
};

}  // namespace tariffc::cli
