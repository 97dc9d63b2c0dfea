#include "tools/cli/digests.h"

#include <fmt/core.h>
#include <openssl/evp.h>

#include <fstream>

namespace tariffc::cli {
namespace {

class Sha256 {
 public:
  Sha256() : state_(EVP_MD_CTX_new(), EVP_MD_CTX_free) {
    if (EVP_DigestInit(state_.get(), EVP_sha256()) == 0)
      throw Refusal(error(Code::internal, "OpenSSL offers no SHA-256"));
  }

  void add(std::string_view piece) const { EVP_DigestUpdate(state_.get(), piece.data(), piece.size()); }

  std::string finish() const {
    std::array<unsigned char, 32> bytes{};
    EVP_DigestFinal(state_.get(), bytes.data(), nullptr);
    std::string text;
    for (const unsigned char byte : bytes) text += fmt::format("{:02x}", byte);
    return text;
  }

 private:
  std::shared_ptr<EVP_MD_CTX> state_;
};

/// What any change to a file's content changes.
auto stamp_of(const struct stat& it) {
  return std::tuple(it.st_dev, it.st_ino, it.st_size, it.st_mtim.tv_sec, it.st_mtim.tv_nsec,
                    it.st_ctim.tv_sec, it.st_ctim.tv_nsec);
}

}  // namespace

std::string digest_of_text(std::string_view text) {
  const Sha256 sha;
  sha.add(text);
  return sha.finish();
}

std::string digest_of_draft(Draft& draft) {
  const Sha256 sha;
  draft.read([&](std::string_view piece) { sha.add(piece); });
  return sha.finish();
}

std::string digest_of_file(const std::string& path) {
  if (!Input{.name = path}.can_be_read_twice()) return {};
  const Sha256 sha;
  std::ifstream file(path, std::ios::binary);
  std::string piece(size_t{256} << 10, '\0');
  while (file.read(piece.data(), std::ssize(piece)).gcount() > 0)
    sha.add({piece.data(), static_cast<size_t>(file.gcount())});
  return sha.finish();
}

InputDigests::InputDigests(std::vector<Input>& inputs) {
  for (Input& input : inputs) {
    Entry& entry = entries_.emplace_back();
    if (!input.can_be_read_twice()) continue;
    entry.path = input.path();
    stat(entry.path.c_str(), &entry.before);
    // A file that is read again starts afresh, as do the results that come of it.
    input.tap = [&entry](ReadBytes read) -> ReadBytes {
      entry.digest.clear();
      return [&entry, read = std::move(read), sha = Sha256()](char* buffer, size_t capacity) {
        const size_t count = read(buffer, capacity);
        if (!entry.digest.empty()) return count;
        sha.add({buffer, count});
        if (count < capacity) entry.digest = sha.finish();
        return count;
      };
    };
  }
}

std::string InputDigests::of(size_t input) const {
  const Entry& entry = entries_[input];
  if (entry.path.empty() || !entry.digest.empty()) return entry.digest;
  std::string digest = digest_of_file(entry.path);
  if (struct stat now{}; stat(entry.path.c_str(), &now) == 0 && stamp_of(now) == stamp_of(entry.before))
    return digest;
  refuse_changed_file(entry.path);
}

void refuse_changed_file(const std::string& path) {
  throw Refusal(error(Code::bad_file, "the file changed during the run, so the run cannot be recorded")
                    .in({path})
                    .note("nothing was written; run it again"));
}

}  // namespace tariffc::cli
