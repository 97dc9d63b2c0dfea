#include "runtime/tables/packing.h"

#include <algorithm>
#include <cstring>
#include <set>

#include "runtime/machine/cpu.h"

namespace tariffc {
namespace {

static_assert(sizeof(Origin) == sizeof(uint64_t));

const uint64_t* words_of(const Buffer<int64_t>& values) {
  return reinterpret_cast<const uint64_t*>(values.data());
}
uint64_t* words_of(Buffer<int64_t>& values) { return reinterpret_cast<uint64_t*>(values.data()); }

/// Calls `work` with a zero of the unsigned type that has `width` bytes.
template <class Work>
void with_width(int width, const Work& work) {
  with_vectors([&] {
    if (width == 1) work(uint8_t{});
    if (width == 2) work(uint16_t{});
    if (width == 4) work(uint32_t{});
    if (width == 8) work(uint64_t{});
  });
}

/// Brings some cells from their own scale to the finer one that `cells` has.
void refine(Vector& cells, size_t first, size_t rows, const Rational& scale) {
  const auto factor = to_int64(Rational(scale / cells.scale));
  for (size_t row = first; row < first + rows; ++row) {
    int64_t product = 0;
    if (cells.state(row) != State::present) continue;
    if (factor && !__builtin_mul_overflow(cells.values[row], *factor, &product) && product != INT64_MIN) {
      cells.values[row] = product;
    } else {
      cells.set(row, Value::of(scale * fraction(cells.values[row], cells.denominator(row))));
    }
  }
}

}  // namespace

const Rational* Scales::of(const Rational& scale) {
  const std::lock_guard lock(mutex_);
  const auto found = std::ranges::find(known_, scale);
  return found == known_.end() ? &known_.emplace_back(scale) : &*found;
}

Packing::Lane Packing::Lane::of(const uint64_t* values, size_t size) {
  auto least = static_cast<int64_t>(values[0]);
  int64_t most = least;
  uint64_t differing = 0;
  with_vectors([values, size, &least, &most, &differing] {
    int64_t low = least;
    int64_t high = most;
    uint64_t bits = 0;
    for (size_t row = 0; row < size; ++row) {
      low = std::min(low, static_cast<int64_t>(values[row]));
      high = std::max(high, static_cast<int64_t>(values[row]));
      bits |= values[row] ^ values[0];
    }
    std::tie(least, most, differing) = std::tuple(low, high, bits);
  });
  if (differing == 0) return {values[0]};
  const int shift = std::countr_zero(differing);
  const uint64_t spread = (static_cast<uint64_t>(most) - static_cast<uint64_t>(least)) >> shift;
  return {static_cast<uint64_t>(least), static_cast<uint8_t>(shift),
          static_cast<uint8_t>(std::bit_ceil((static_cast<unsigned>(std::bit_width(spread)) + 7) / 8))};
}

std::byte* Packing::Lane::pack(const uint64_t* values, std::span<const RowIndex> rows, std::byte* out) const {
  with_width(width, [=, lane = *this]<class Narrow>(Narrow) {
    const auto put_each = [=](auto row_at) {
      std::byte* __restrict const bytes = out;
      for (size_t i = 0; i < rows.size(); ++i) {
        const auto narrow = static_cast<Narrow>((values[row_at(i)] - lane.base) >> lane.shift);
        std::memcpy(bytes + (i * sizeof(Narrow)), &narrow, sizeof(Narrow));
      }
    };
    if (rows.back() - rows.front() + 1 == rows.size())
      return put_each([first = size_t{rows.front()}](size_t i) { return first + i; });
    put_each([=](size_t i) { return rows[i]; });
  });
  return out + (rows.size() * width);
}

const std::byte* Packing::Lane::unpack(const std::byte* in, size_t rows, uint64_t* values) const {
  if (width == 0) std::fill_n(values, rows, base);
  with_width(width, [=, lane = *this]<class Narrow>(Narrow narrow) {
    uint64_t* __restrict const out = values;
    for (size_t i = 0; i < rows; ++i) {
      std::memcpy(&narrow, in + (i * sizeof(Narrow)), sizeof(Narrow));
      out[i] = lane.base + (uint64_t{narrow} << lane.shift);
    }
  });
  return in + (rows * width);
}

Packing::Packing(const Table& table, const Frame& frame, const std::vector<ColumnId>& columns, Scales& scales)
    : first_origin_(frame.origins[0]),
      origins_(Lane::of(&frame.origins[0].packed, frame.size())),
      row_bytes_(origins_.width) {
  columns_.reserve(columns.size());
  for (const ColumnId id : columns) {
    const Vector& cells = frame[id];
    Packed& packed = columns_.emplace_back(Packed{id, scales.of(cells.scale)});
    if (id == table.end && std::ranges::count(columns_, table.start, &Packed::id) > 0) {
      const int64_t* starts = frame.integers(table.start);
      const int64_t length = cells.values[0] - starts[0];
      int64_t others = 0;
      for (size_t row = 0; row < cells.size; ++row) others |= (cells.values[row] - starts[row]) ^ length;
      if (others == 0) {
        packed.added_to = table.start;
        packed.values.base = static_cast<uint64_t>(length);
        continue;
      }
    }
    packed.values = Lane::of(words_of(cells.values), cells.size);
    if (!cells.denominators.empty()) packed.denominators = Lane::of(words_of(cells.denominators), cells.size);
    packed.has_states = !cells.states.empty();
    packed.oversize = cells.oversize;
    row_bytes_ +=
        packed.values.width + packed.denominators.value_or(Lane{}).width + (packed.has_states ? 1 : 0);
  }
}

void Packing::pack(const Frame& frame, std::span<const RowIndex> rows, std::byte* out) const {
  out = origins_.pack(&frame.origins[0].packed, rows, out);
  for (const Packed& packed : columns_) {
    if (packed.values.width == 0 && !packed.denominators && !packed.has_states) continue;
    const Vector& cells = frame[packed.id];
    out = packed.values.pack(words_of(cells.values), rows, out);
    if (packed.denominators) out = packed.denominators->pack(words_of(cells.denominators), rows, out);
    for (size_t i = 0; packed.has_states && i < rows.size(); ++i)
      *out++ = static_cast<std::byte>(cells.states[rows[i]]);
  }
}

const std::byte* Packing::Packed::unpack(const std::byte* in, size_t first, size_t rows,
                                         Vector& cells) const {
  in = values.unpack(in, rows, words_of(cells.values) + first);
  if (denominators) {
    cells.denominators.resize(cells.values.size(), 1);
    in = denominators->unpack(in, rows, words_of(cells.denominators) + first);
  }
  if (!has_states) return in;
  cells.states.resize(cells.values.size());
  std::memcpy(cells.states.data() + first, in, rows);
  for (size_t row = first; !oversize.empty() && row < first + rows; ++row) {
    if (cells.states[row] == State::oversize) cells.set(row, oversize[cells.values[row]]);
  }
  return in + rows;
}

Frame Packing::unpack(TableId table, const std::vector<ColumnId>& columns, std::span<const Piece> pieces) {
  size_t size = 0;
  for (const Piece& piece : pieces) size += piece.rows;
  require_room_for(size);
  Frame frame{table, std::vector<Origin>(size)};
  std::vector<Vector*> vectors;
  std::vector<bool> is_mixed;
  for (size_t i = 0; i < columns.size(); ++i) {
    std::set<const Rational*> scales;
    for (size_t at = 0; at < pieces.size(); ++at) {
      const Rational* scale = pieces[at].packing->columns_[i].scale;
      if (at == 0 || scale != pieces[at - 1].packing->columns_[i].scale) scales.insert(scale);
    }
    Vector& cells = frame.columns[columns[i]] = Vector::unfilled(size, scales.empty() ? 1 : **scales.begin());
    for (const Rational* scale : scales) cells.scale = common_step(cells.scale, *scale);
    vectors.push_back(&cells);
    is_mixed.push_back(scales.size() > 1);
  }
  size_t first = 0;
  for (const auto& [packing, bytes, rows] : pieces) {
    const std::byte* in = packing->origins_.unpack(bytes, rows, &frame.origins[first].packed);
    for (size_t i = 0; i < columns.size(); ++i) {
      const Packed& packed = packing->columns_[i];
      Vector& cells = *vectors[i];
      if (packed.added_to != none) {
        std::transform(
            frame.integers(packed.added_to) + first, frame.integers(packed.added_to) + first + rows,
            cells.values.data() + first,
            [length = static_cast<int64_t>(packed.values.base)](int64_t at) { return at + length; });
        continue;
      }
      in = packed.unpack(in, first, rows, cells);
      if (is_mixed[i] && *packed.scale != cells.scale) refine(cells, first, rows, *packed.scale);
    }
    first += rows;
  }
  for (Vector* cells : vectors) cells->drop_unused_states();
  return frame;
}

}  // namespace tariffc
