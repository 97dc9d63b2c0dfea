#include "runtime/input/files/bytes.h"

#include <fmt/core.h>
#include <iconv.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <memory>

#include "runtime/input/files/archive.h"

namespace tariffc {
namespace {

// Tables of figures shrink some tenfold. Far more than that is a file made to exhaust the reader.
constexpr uint64_t most_expansion = 500;
constexpr uint64_t free_expansion_bytes = uint64_t{64} << 20;

ReadBytes read_plain(const Input& input, uint64_t& consumed) {
  if (input.stream) return input.stream;
  if (input.text) {
    return [&input, &consumed](char* buffer, size_t capacity) {
      const size_t count = input.text->copy(buffer, capacity, consumed);
      consumed += count;
      return count;
    };
  }
  FILE* opened = input.name == "-" ? stdin : std::fopen(input.path().c_str(), "rb");
  if (opened == nullptr)
    refuse_file(input.name, fmt::format("cannot open the file: {}", std::strerror(errno)));
  const std::shared_ptr<FILE> file(opened, [](FILE* it) { return it == stdin ? 0 : std::fclose(it); });
  const ReadBytes read = [file, &input, &consumed](char* buffer, size_t capacity) {
    const size_t count = std::fread(buffer, 1, capacity, file.get());
    if (std::ferror(file.get()) != 0)
      refuse_file(input.name, fmt::format("cannot read the file: {}", std::strerror(errno)));
    consumed += count;
    return count;
  };
  return input.tap ? input.tap(read) : read;
}

/// Gives the first bytes, and leaves `read` to give them again.
std::string peek(ReadBytes& read) {
  std::string start(6, '\0');
  start.resize(read(start.data(), start.size()));
  read = [rest = start, more = std::move(read)](char* buffer, size_t capacity) mutable {
    const size_t count = rest.copy(buffer, capacity);
    rest.erase(0, count);
    return count + more(buffer + count, capacity - count);
  };
  return start;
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
    if (status == Z_STREAM_END) {
      // Files can be joined end to end, and padded with zeros to the end of a block.
      for (; stream->avail_in > 0 && *stream->next_in == 0; --stream->avail_in) ++stream->next_in;
      if (stream->avail_in == 0) return true;
      inflateReset(stream.get());
    }
    piece.resize(piece_bytes);
    stream->next_out = reinterpret_cast<Bytef*>(piece.data());
    stream->avail_out = piece_bytes;
    status = inflate(stream.get(), Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) refuse_file(file, "the gzip file is damaged or cut short");
    piece.resize(piece_bytes - stream->avail_out);
    limit_expansion(file, totals[0], totals[1] += piece.size());
    return true;
  });
}

ReadBytes from_utf16(ReadBytes read, const std::string& encoding, const std::string& file) {
  return in_pieces([=, read = std::move(read)](std::string& piece) {
    std::string units(piece_bytes + 2, '\0');
    size_t size = read(units.data(), piece_bytes);
    const bool more = size == piece_bytes;
    // A piece must not end between the two halves of a character.
    if (more && (units[size - (encoding.ends_with("LE") ? 1 : 2)] & 0xFC) == 0xD8)
      size += read(units.data() + size, 2);
    auto text = to_utf8({units.data(), size}, encoding);
    if (!text) refuse_file(file, "the file starts as UTF-16 text, but is not");
    piece = std::move(*text);
    return more;
  });
}

}  // namespace

void refuse_file(const std::string& file, std::string message, std::string note) {
  throw Refusal(error(Code::bad_file, std::move(message)).in({file}).note(std::move(note)));
}

void limit_expansion(const std::string& file, uint64_t packed, uint64_t unpacked) {
  if (unpacked <= free_expansion_bytes || unpacked / most_expansion <= packed) return;
  throw Refusal(error(Code::limit, "the file unpacks to more than 500 times its size")
                    .in({file})
                    .note("unpack it first"));
}

ReadBytes in_pieces(std::function<bool(std::string&)> next) {
  return [next = std::move(next), piece = std::string(), used = size_t{0}, ended = false](
             char* buffer, size_t capacity) mutable {
    size_t count = 0;
    while (count < capacity && (used < piece.size() || !ended)) {
      if (used == piece.size()) {
        piece.clear();
        used = 0;
        ended = !next(piece);
      }
      const size_t taken = piece.copy(buffer + count, capacity - count, used);
      used += taken;
      count += taken;
    }
    return count;
  };
}

ReadBytes open_bytes(const Input& input, uint64_t& consumed) {
  ReadBytes read = input.open_member ? input.open_member(consumed) : read_plain(input, consumed);
  if (input.is_sheet) return read;
  std::string start = peek(read);
  if (start.starts_with("\x1F\x8B")) {
    read = gunzip(std::move(read), input.shown());
    start = peek(read);
  }
  if (starts_archive(start))
    refuse_file(input.shown(), "a workbook or zip archive cannot be read from a pipe or through gzip",
                "give it as a file");
  if (start.starts_with("\xD0\xCF\x11\xE0"))
    refuse_file(input.shown(), "this is an old .xls workbook, or one with a password",
                "save it as .xlsx, with no password");
  const bool is_parquet = start.starts_with("PAR1") && start.size() > 4 && start[4] < ' ' &&
                          start[4] != '\n' && start[4] != '\r' && start[4] != '\t';
  if (is_parquet || start == "ARROW1")
    refuse_file(
        input.shown(),
        fmt::format("this is {} file, which the command does not read",
                    is_parquet ? "a Parquet" : "an Arrow"),
        fmt::format(
            "give it to the Python package: `tariffc.Pack(PACK).run({{TABLE: pyarrow.{}.read_table(FILE)}})`",
            is_parquet ? "parquet" : "feather"));
  if (start.starts_with(std::string_view("\xFF\xFE\0\0", 4)) ||
      start.starts_with(std::string_view("\0\0\xFE\xFF", 4)))
    refuse_file(input.shown(), "the file is UTF-32 text", "save it as UTF-8");
  const auto encoding = wide_encoding_of(start);
  return encoding ? from_utf16(std::move(read), *encoding, input.shown()) : read;
}

std::optional<std::string> wide_encoding_of(std::string_view start) {
  const auto has_zeros = [&](size_t at) { return start.size() >= 4 && start[at] == 0 && start[at + 2] == 0; };
  if (start.starts_with("\xFF\xFE") || has_zeros(1)) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF") || has_zeros(0)) return "UTF-16BE";
  return std::nullopt;
}

std::optional<std::string> to_utf8(std::string_view text, const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string source(text);
  constexpr size_t most_growth = 12;  // One byte of TSCII can be four letters.
  std::string result(most_growth * text.size(), '\0');
  char* in = source.data();
  char* out = result.data();
  size_t unread = source.size();
  size_t room = result.size();
  // Some code pages hold a letter back in case an accent follows, until they are told that the text has
  // ended.
  const bool converted = iconv(converter, &in, &unread, &out, &room) != static_cast<size_t>(-1) &&
                         iconv(converter, nullptr, nullptr, &out, &room) != static_cast<size_t>(-1);
  iconv_close(converter);
  result.resize(result.size() - room);
  return converted ? std::optional(std::move(result)) : std::nullopt;
}

}  // namespace tariffc
