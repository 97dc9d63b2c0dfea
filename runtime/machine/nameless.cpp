#include "runtime/machine/nameless.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>

namespace tariffc {

int open_nameless(const std::filesystem::path& folder) {
  constexpr mode_t usual_mode = 0666;
  if (const int file = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, usual_mode); file >= 0)
    return file;
  std::string name = folder / ".tariffc-XXXXXX";
  const int file = mkostemp(name.data(), O_CLOEXEC);
  if (file < 0) return file;
  unlink(name.c_str());
  const mode_t mask = umask(0);
  umask(mask);
  fchmod(file, usual_mode & ~mask);
  return file;
}

std::filesystem::path temporary_folder() {
  const char* chosen = std::getenv("TMPDIR");
  return chosen == nullptr || *chosen == '\0' ? "/tmp" : chosen;
}

}  // namespace tariffc
