#include "tools/embedding/arrow/export.h"

#include <array>
#include <cerrno>
#include <deque>
#include <memory>

#include "runtime/messages/diagnostic.h"

namespace tariffc::arrow {
namespace {

/// Lets `structure` own what it points to. A consumer may move a child out, so each owns its own.
template <class Structure, class Content>
void entrust(Structure& structure, std::unique_ptr<Content> content) {
  structure.private_data = content.release();
  structure.release = [](Structure* it) {
    delete static_cast<Content*>(it->private_data);
    it->release = nullptr;
  };
}

template <class Structure>
struct Children {
  std::deque<Owned<Structure>> all;
  std::vector<Structure*> pointers;
  const void* no_validity = nullptr;

  Structure& add() { return *pointers.emplace_back(&all.emplace_back()); }
};

/// A count of pairs, then each key and value after its length.
std::string metadata_of(std::string_view key, std::string_view value) {
  const auto count = [](size_t size) {
    const auto number = static_cast<int32_t>(size);
    return std::string(reinterpret_cast<const char*>(&number), sizeof(number));
  };
  return count(1) + count(key.size()) + std::string(key) + count(value.size()) + std::string(value);
}

void export_field(const Field& field, ArrowSchema& schema) {
  auto content = std::make_unique<std::pair<Field, std::string>>(field, metadata_of("unit", field.unit));
  schema = {.format = content->first.format.c_str(),
            .name = content->first.name.c_str(),
            .metadata = field.unit.empty() ? nullptr : content->second.data(),
            .flags = ARROW_FLAG_NULLABLE};
  entrust(schema, std::move(content));
}

struct Stream {
  std::vector<Field> fields;
  std::vector<Batch> batches;
  size_t next = 0;

  void get_schema(ArrowSchema& schema) const {
    auto children = std::make_unique<Children<ArrowSchema>>();
    for (const Field& field : fields) export_field(field, children->add());
    schema = {
        .format = "+s", .name = "", .n_children = std::ssize(fields), .children = children->pointers.data()};
    entrust(schema, std::move(children));
  }

  void get_next(ArrowArray& array) {
    array = {};
    if (next == batches.size()) return;
    Batch& batch = batches[next++];
    auto children = std::make_unique<Children<ArrowArray>>();
    for (Cells& cells : batch.columns) std::move(cells).export_to(children->add());
    array = {.length = static_cast<int64_t>(batch.rows),
             .n_buffers = 1,
             .n_children = std::ssize(fields),
             .buffers = &children->no_validity,
             .children = children->pointers.data()};
    entrust(array, std::move(children));
  }
};

/// No exception may cross into C.
template <auto method, class Structure>
int call(ArrowArrayStream* stream, Structure* out) {
  try {
    (static_cast<Stream*>(stream->private_data)->*method)(*out);
    return 0;
  } catch (const std::bad_alloc&) {
    return ENOMEM;
  }
}

}  // namespace

void Cells::store(size_t row, std::string_view text) {
  if (data_.size() + text.size() > INT32_MAX)
    throw Refusal(error(Code::limit, "a batch of rows has more than 2 GiB of text in one column"));
  data_.insert(data_.end(), text.begin(), text.end());
  offsets_[row + 1] = static_cast<int32_t>(data_.size());
}

void Cells::export_to(ArrowArray& array) && {
  struct Content {
    Cells cells;
    std::array<const void*, 3> buffers{};
  };
  auto content = std::make_unique<Content>(Content{std::move(*this)});
  const Cells& cells = content->cells;
  const bool is_text = !cells.offsets_.empty();
  content->buffers = {cells.nulls_ == 0 ? nullptr : cells.validity_.data(), cells.data_.data(),
                      cells.data_.data()};
  if (is_text) content->buffers[1] = cells.offsets_.data();
  array = {.length = static_cast<int64_t>(cells.rows_),
           .null_count = static_cast<int64_t>(cells.nulls_),
           .n_buffers = is_text ? 3 : 2,
           .buffers = content->buffers.data()};
  entrust(array, std::move(content));
}

void export_stream(std::vector<Field> fields, std::vector<Batch> batches, ArrowArrayStream& stream) {
  stream = {.get_schema = call<&Stream::get_schema>,
            .get_next = call<&Stream::get_next>,
            .get_last_error = [](ArrowArrayStream*) -> const char* { return nullptr; }};
  entrust(stream, std::make_unique<Stream>(Stream{std::move(fields), std::move(batches)}));
}

}  // namespace tariffc::arrow
