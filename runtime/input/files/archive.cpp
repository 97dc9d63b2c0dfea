#include "runtime/input/files/archive.h"

#include <fmt/core.h>
#include <zip.h>

#include <filesystem>

namespace tariffc {
namespace {

constexpr size_t largest_nested = size_t{256} << 20;

void discard(zip_t* archive) {
  if (archive != nullptr) zip_discard(archive);
}

}  // namespace

Archive::Archive(std::shared_ptr<zip> opened, std::string name, uint64_t packed_size)
    : zip_(std::move(opened)), name_(std::move(name)), packed_size_(packed_size) {
  if (!zip_) refuse_file(name_, "the zip archive is damaged or cut short");
  // Members can share their packed bytes, so each alone may look harmless.
  uint64_t unpacked = 0;
  for (zip_int64_t index = 0; index < zip_get_num_entries(zip_.get(), 0); ++index) {
    zip_stat_t sizes;
    if (zip_stat_index(zip_.get(), static_cast<zip_uint64_t>(index), 0, &sizes) != 0) continue;
    limit_expansion(name_, packed_size_, sizes.size);
    limit_expansion(name_, packed_size_, unpacked += sizes.size);
  }
}

Archive Archive::on_disk(const std::string& path) {
  return {{zip_open(path.c_str(), ZIP_RDONLY, nullptr), discard}, path, std::filesystem::file_size(path)};
}

Archive Archive::in_memory(std::string bytes, std::string name) {
  const auto held = std::make_shared<std::string>(std::move(bytes));
  zip_source_t* source = zip_source_buffer_create(held->data(), held->size(), 0, nullptr);
  if (source == nullptr) throw std::bad_alloc();
  zip_t* opened = zip_open_from_source(source, ZIP_RDONLY, nullptr);
  if (opened == nullptr) zip_source_free(source);
  return {{opened, [held](zip_t* archive) { discard(archive); }}, std::move(name), held->size()};
}

std::vector<std::string> Archive::members() const {
  std::vector<std::string> names;
  for (zip_int64_t index = 0; index < zip_get_num_entries(zip_.get(), 0); ++index) {
    if (const char* name = zip_get_name(zip_.get(), static_cast<zip_uint64_t>(index), 0))
      names.emplace_back(name);
  }
  return names;
}

bool Archive::has(const std::string& member) const {
  return zip_name_locate(zip_.get(), member.c_str(), ZIP_FL_NOCASE) >= 0;
}

ReadBytes Archive::read(const std::string& member, uint64_t& consumed) const {
  const std::string shown = name_ + ":" + member;
  const zip_flags_t flags = zip_name_locate(zip_.get(), member.c_str(), 0) >= 0 ? 0 : ZIP_FL_NOCASE;
  zip_stat_t sizes;
  zip_file_t* opened = zip_stat(zip_.get(), member.c_str(), flags, &sizes) == 0
                           ? zip_fopen(zip_.get(), member.c_str(), flags)
                           : nullptr;
  if (opened == nullptr)
    refuse_file(shown, fmt::format("cannot unpack the file: {}", zip_strerror(zip_.get())));
  consumed += sizes.comp_size;
  const std::shared_ptr<zip_file_t> file(opened, [archive = zip_](zip_file_t* it) { zip_fclose(it); });
  return [file, shown, stated = sizes.size, total = uint64_t{0}](char* buffer, size_t capacity) mutable {
    size_t count = 0;
    // Only a read at the very end checks the checksum.
    for (zip_int64_t more = 1; more > 0 && count < capacity; count += static_cast<size_t>(more)) {
      more = zip_fread(file.get(), buffer + count, capacity - count);
      if (more < 0)
        refuse_file(shown, fmt::format("cannot unpack the file: {}", zip_file_strerror(file.get())));
    }
    total += count;
    if (total > stated) refuse_file(shown, "the file is longer than its archive says");
    return count;
  };
}

Archive Archive::nested(const std::string& member) const {
  uint64_t ignored = 0;
  const ReadBytes more = read(member, ignored);
  const std::string shown = name_ + ":" + member;
  std::string bytes;
  for (std::string piece(piece_bytes, '\0'); const size_t count = more(piece.data(), piece.size());) {
    if (bytes.size() + count > largest_nested) {
      throw Refusal(error(Code::limit, "an archive inside another can be 256 MiB long")
                        .in({shown})
                        .note("unpack it first"));
    }
    bytes.append(piece, 0, count);
  }
  return {in_memory(std::move(bytes), shown).zip_, shown, packed_size_};
}

}  // namespace tariffc
