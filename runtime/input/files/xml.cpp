#include "runtime/input/files/xml.h"

#include <expat.h>
#include <fmt/core.h>

namespace tariffc {
namespace {

// Expat keeps an unfinished tag, and the names of all open elements.
constexpr size_t longest_token = size_t{1} << 20;
constexpr int deepest_element = 100;

std::string_view local_name(std::string_view name) { return name.substr(name.rfind(':') + 1); }

}  // namespace

std::string_view XmlReader::Element::operator[](std::string_view attribute) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (local_name(pair[0]) == attribute) return pair[1];
  }
  return {};
}

class XmlReader::Parser {
 public:
  Parser(ReadBytes read, std::string file, OnStart on_start, OnEnd on_end)
      : read_(std::move(read)),
        file_(std::move(file)),
        on_start_(std::move(on_start)),
        on_end_(std::move(on_end)) {
    if (!expat_) throw std::bad_alloc();
    XML_SetUserData(expat_.get(), this);
    XML_SetElementHandler(
        expat_.get(),
        [](void* self, const char* name, const char** attributes) {
          guard(self, [&](Parser& it) { it.start({local_name(name), attributes}); });
        },
        [](void* self, const char* name) { guard(self, [&](Parser& it) { it.end(local_name(name)); }); });
    XML_SetCharacterDataHandler(expat_.get(), [](void* self, const char* text, int size) {
      guard(self, [&](Parser& it) { it.text_.append(text, static_cast<size_t>(size)); });
    });
    // Entities could name other files, or multiply themselves.
    XML_SetStartDoctypeDeclHandler(expat_.get(), [](void* self, const char*, const char*, const char*, int) {
      guard(self, [](const Parser& it) { it.refuse("it declares a document type"); });
    });
  }

  bool advance() {
    void* buffer = XML_GetBuffer(expat_.get(), piece_bytes);
    if (buffer == nullptr) throw std::bad_alloc();
    const size_t count = read_(static_cast<char*>(buffer), piece_bytes);
    since_tag_ += count;
    if (since_tag_ > longest_token) refuse("a tag or a text is longer than 1 MiB");
    const bool is_last = count < piece_bytes;
    const XML_Status status = XML_ParseBuffer(expat_.get(), static_cast<int>(count), is_last ? 1 : 0);
    if (failure_) std::rethrow_exception(failure_);
    if (status != XML_STATUS_OK) refuse(XML_ErrorString(XML_GetErrorCode(expat_.get())));
    return !is_last;
  }

 private:
  /// An exception must not pass through Expat's C.
  template <class Work>
  static void guard(void* self, Work work) {
    Parser& parser = *static_cast<Parser*>(self);
    try {
      if (!parser.failure_) work(parser);
    } catch (...) {
      parser.failure_ = std::current_exception();
      XML_StopParser(parser.expat_.get(), XML_FALSE);
    }
  }

  void start(const Element& element) {
    if (++depth_ > deepest_element) refuse("its elements are nested more than 100 deep");
    text_.clear();
    since_tag_ = 0;
    on_start_(element);
  }

  void end(std::string_view name) {
    --depth_;
    if (on_end_) on_end_(name, text_);
    text_.clear();
    since_tag_ = 0;
  }

  [[noreturn]] void refuse(std::string_view cause) const {
    refuse_file(file_, fmt::format("the workbook is damaged: {}", cause));
  }

  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> expat_{XML_ParserCreate(nullptr), XML_ParserFree};
  ReadBytes read_;
  std::string file_;
  OnStart on_start_;
  OnEnd on_end_;
  std::string text_;
  size_t since_tag_ = 0;
  int depth_ = 0;
  std::exception_ptr failure_;
};

XmlReader::XmlReader(ReadBytes read, std::string file, OnStart on_start, OnEnd on_end)
    : parser_(std::make_unique<Parser>(std::move(read), std::move(file), std::move(on_start),
                                       std::move(on_end))) {}
XmlReader::~XmlReader() = default;
bool XmlReader::advance() { return parser_->advance(); }

}  // namespace tariffc
