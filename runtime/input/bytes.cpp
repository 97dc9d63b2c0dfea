#include "runtime/input/bytes.h"

#include <fmt/core.h>
#include <glob.h>
#include <iconv.h>
#include <zip.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <memory>

#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

namespace fs = std::filesystem;

constexpr size_t piece_bytes = size_t{64} << 10;

// Tables of figures shrink some tenfold. Far more than that is a file made to exhaust the reader.
constexpr uint64_t most_expansion = 500;
constexpr uint64_t free_expansion_bytes = uint64_t{64} << 20;

[[noreturn]] void refuse(const std::string& file, std::string message, std::string note = {}) {
  throw Refusal(error(Code::bad_file, std::move(message)).in({file}).note(std::move(note)));
}

void limit_expansion(const std::string& file, uint64_t packed, uint64_t unpacked) {
  if (unpacked <= free_expansion_bytes || unpacked / most_expansion <= packed) return;
  throw Refusal(error(Code::limit, "the file unpacks to more than 500 times its size")
                    .in({file})
                    .note("unpack it first"));
}

using Archive = std::shared_ptr<zip_t>;

Archive open_archive(const std::string& path) {
  zip_t* archive = zip_open(path.c_str(), ZIP_RDONLY, nullptr);
  if (archive == nullptr) refuse(path, "the zip archive is damaged or cut short");
  return {archive, zip_discard};
}

bool is_data_file(const fs::path& path) {
  const std::string extension = lower_case(path.extension().string());
  return !path.filename().string().starts_with('.') &&
         std::ranges::count(std::array{".csv", ".tsv", ".gz", ".zip"}, extension) > 0;
}

void add_file(TableId table, const std::string& path, std::vector<Input>& inputs) {
  Input input{table, path};
  std::array<char, 4> mark{};
  if (input.can_be_read_twice()) std::ifstream(path, std::ios::binary).read(mark.data(), mark.size());
  if (std::string_view(mark.data(), mark.size()) != "PK\x03\x04") return inputs.push_back(input);
  const Archive archive = open_archive(path);
  if (zip_name_locate(archive.get(), "xl/workbook.xml", 0) >= 0)
    refuse(path, "this is a workbook, not CSV text", "save its sheets as CSV");
  std::vector<std::string> members;
  for (zip_int64_t index = 0; index < zip_get_num_entries(archive.get(), 0); ++index) {
    const char* name = zip_get_name(archive.get(), static_cast<zip_uint64_t>(index), 0);
    if (name != nullptr && is_data_file(name)) members.emplace_back(name);
  }
  if (members.empty()) refuse(path, "the archive has no .csv or .tsv file");
  std::ranges::sort(members);
  if (const auto twice = std::ranges::adjacent_find(members); twice != members.end())
    refuse(path, "the archive has two files named " + in_quotes(*twice));
  for (const std::string& member : members) inputs.emplace_back(input).member = member;
}

ReadBytes read_member(const Input& input, uint64_t& consumed) {
  const Archive archive = open_archive(input.name);
  zip_stat_t sizes;
  zip_file_t* opened = zip_stat(archive.get(), input.member.c_str(), 0, &sizes) == 0
                           ? zip_fopen(archive.get(), input.member.c_str(), 0)
                           : nullptr;
  if (opened == nullptr)
    refuse(input.shown(), fmt::format("cannot unpack the file: {}", zip_strerror(archive.get())));
  consumed += sizes.comp_size;
  const std::shared_ptr<zip_file_t> file(opened, [archive](zip_file_t* it) { zip_fclose(it); });
  return
      [file, &input, packed = sizes.comp_size, total = uint64_t{0}](char* buffer, size_t capacity) mutable {
        size_t count = 0;
        // Only a read at the very end checks the checksum.
        for (zip_int64_t more = 1; more > 0 && count < capacity; count += static_cast<size_t>(more)) {
          more = zip_fread(file.get(), buffer + count, capacity - count);
          if (more < 0)
            refuse(input.shown(), fmt::format("cannot unpack the file: {}", zip_file_strerror(file.get())));
        }
        limit_expansion(input.shown(), packed, total += count);
        return count;
      };
}

ReadBytes read_plain(const Input& input, uint64_t& consumed) {
  if (input.stream) return input.stream;
  if (input.text) {
    return [&input, &consumed](char* buffer, size_t capacity) {
      const size_t count = input.text->copy(buffer, capacity, consumed);
      consumed += count;
      return count;
    };
  }
  FILE* opened = input.name == "-" ? stdin : std::fopen(input.name.c_str(), "rb");
  if (opened == nullptr) refuse(input.name, fmt::format("cannot open the file: {}", std::strerror(errno)));
  const std::shared_ptr<FILE> file(opened, [](FILE* it) { return it == stdin ? 0 : std::fclose(it); });
  return [file, &input, &consumed](char* buffer, size_t capacity) {
    const size_t count = std::fread(buffer, 1, capacity, file.get());
    if (std::ferror(file.get()) != 0)
      refuse(input.name, fmt::format("cannot read the file: {}", std::strerror(errno)));
    consumed += count;
    return count;
  };
}

/// Gives the first bytes, and leaves `read` to give them again.
std::string peek(ReadBytes& read) {
  std::string start(4, '\0');
  start.resize(read(start.data(), start.size()));
  read = [rest = start, more = std::move(read)](char* buffer, size_t capacity) mutable {
    const size_t count = rest.copy(buffer, capacity);
    rest.erase(0, count);
    return count + more(buffer + count, capacity - count);
  };
  return start;
}

/// Serves reads from the pieces that `next` makes, until it says that there are no more.
ReadBytes in_pieces(std::function<bool(std::string&)> next) {
  return
      [next = std::move(next), piece = std::string(), ended = false](char* buffer, size_t capacity) mutable {
        size_t count = 0;
        while (count < capacity && (!piece.empty() || !ended)) {
          if (piece.empty()) ended = !next(piece);
          const size_t taken = piece.copy(buffer + count, capacity - count);
          piece.erase(0, taken);
          count += taken;
        }
        return count;
      };
}

ReadBytes gunzip(ReadBytes read, const std::string& file) {
  constexpr int gzip_window = 16 + MAX_WBITS;
  const std::shared_ptr<z_stream> stream(new z_stream{}, [](z_stream* it) {
    inflateEnd(it);
    delete it;
  });
  if (inflateInit2(stream.get(), gzip_window) != Z_OK) throw std::bad_alloc();
  const auto packed = std::make_shared<std::array<char, piece_bytes>>();
  return in_pieces([=, read = std::move(read), status = Z_OK,
                    totals = std::array<uint64_t, 2>{}](std::string& piece) mutable {
    if (stream->avail_in == 0) {
      stream->next_in = reinterpret_cast<Bytef*>(packed->data());
      totals[0] += stream->avail_in = static_cast<uInt>(read(packed->data(), packed->size()));
      if (stream->avail_in == 0 && status == Z_STREAM_END) return false;
    }
    if (status == Z_STREAM_END) inflateReset(stream.get());  // Files can be joined end to end.
    piece.resize(piece_bytes);
    stream->next_out = reinterpret_cast<Bytef*>(piece.data());
    stream->avail_out = piece_bytes;
    status = inflate(stream.get(), Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) refuse(file, "the gzip file is damaged or cut short");
    piece.resize(piece_bytes - stream->avail_out);
    limit_expansion(file, totals[0], totals[1] += piece.size());
    return true;
  });
}

ReadBytes from_utf16(ReadBytes read, bool little_endian, const std::string& file) {
  return in_pieces([=, read = std::move(read)](std::string& piece) {
    std::string units(piece_bytes + 2, '\0');
    size_t size = read(units.data(), piece_bytes);
    const bool more = size == piece_bytes;
    // A piece must not end between the two halves of a character.
    if (more && (units[size - (little_endian ? 1 : 2)] & 0xFC) == 0xD8) size += read(units.data() + size, 2);
    auto text = to_utf8({units.data(), size}, little_endian ? "UTF-16LE" : "UTF-16BE");
    if (!text) refuse(file, "the file starts as UTF-16 text, but is not");
    piece = std::move(*text);
    return more;
  });
}

}  // namespace

bool Input::can_be_read_twice() const {
  std::error_code ignored;
  return text || (!stream && name != "-" && fs::is_regular_file(name, ignored));
}

std::vector<Input> expand(TableId table, const std::string& path) {
  std::vector<std::string> files;
  if (std::error_code ignored; fs::is_directory(path, ignored)) {
    for (const fs::directory_entry& entry : fs::directory_iterator(path)) {
      if (!entry.is_directory() && is_data_file(entry.path())) files.push_back(entry.path());
    }
    if (files.empty()) refuse(path, "the folder has no .csv, .tsv, .gz or .zip file");
  } else if (!fs::exists(path, ignored) && path.find_first_of("*?[") != std::string::npos) {
    glob_t found{};
    if (glob(path.c_str(), GLOB_NOSORT, nullptr, &found) == 0)
      files.assign(found.gl_pathv, found.gl_pathv + found.gl_pathc);
    globfree(&found);
    if (files.empty()) refuse(path, "no file fits the pattern");
  } else {
    files = {path};
  }
  std::ranges::sort(files);
  std::vector<Input> inputs;
  for (const std::string& file : files) add_file(table, file, inputs);
  return inputs;
}

ReadBytes open_bytes(const Input& input, uint64_t& consumed) {
  ReadBytes read = input.member.empty() ? read_plain(input, consumed) : read_member(input, consumed);
  std::string start = peek(read);
  if (start.starts_with("\x1F\x8B")) {
    read = gunzip(std::move(read), input.shown());
    start = peek(read);
  }
  if (start == "PK\x03\x04")
    refuse(input.shown(), "a zip archive cannot be read from a pipe or from another archive",
           "unpack it first");
  start.resize(4, ' ');
  const bool little_endian = start.starts_with("\xFF\xFE") || (start[1] == 0 && start[3] == 0);
  if (!little_endian && !start.starts_with("\xFE\xFF") && (start[0] != 0 || start[2] != 0)) return read;
  return from_utf16(std::move(read), little_endian, input.shown());
}

std::optional<std::string> to_utf8(std::string_view text, const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string source(text);
  std::string result(4 * text.size(), '\0');
  char* in = source.data();
  char* out = result.data();
  size_t unread = source.size();
  size_t room = result.size();
  const bool converted = iconv(converter, &in, &unread, &out, &room) != static_cast<size_t>(-1);
  iconv_close(converter);
  result.resize(result.size() - room);
  return converted ? std::optional(std::move(result)) : std::nullopt;
}

}  // namespace tariffc
