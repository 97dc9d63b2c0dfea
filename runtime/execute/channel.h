// The rows of one exchange, packed, from when they are dealt until their partition is taken.
#pragma once

#include <set>
#include <unordered_map>

#include "runtime/execute/pages.h"
#include "runtime/execute/scatter.h"
#include "runtime/tables/packing.h"

namespace tariffc {

class Channel {
 public:
  Channel(const Program& program, const Exchange& exchange, Pages& pages)
      : program_(program), exchange_(exchange), pages_(pages) {}

  /// Safe to call from several threads.
  void add(const Frame& frame, const Scatter& scatter);

  /// The rest are for when all rows have been added. Several threads may take different partitions.
  void list_partitions(std::set<uint64_t>& partitions) const;

  /// Frames that were read in order give their rows in order.
  Frame take(uint64_t partition);

 private:
  /// Comes before the rows of a piece.
  struct Header {
    const Packing* packing;
    size_t rows;
  };

  /// What one thread has added at a time, so that none waits for another.
  struct Writer {
    std::deque<Packing> packings;
    std::unordered_map<uint64_t, std::vector<Page>> pages;  ///< By partition. The last is open.
  };

  Writer& borrow_writer();
  std::byte* make_room(std::vector<Page>& list, size_t bytes);

  const Program& program_;
  const Exchange& exchange_;
  Pages& pages_;
  Scales scales_;
  std::deque<Writer> all_;
  std::vector<Writer*> idle_;
  std::mutex mutex_;
};

/// Puts rows in the order of their origins, which for an input table is its own.
void sort_by_origin(const Program& program, Frame& frame);

/// Adds the columns of `more`, which has the same rows in any order.
void join_by_origin(const Program& program, Frame& frame, Frame more);

}  // namespace tariffc
