// Gathers rows that each give one measure into rows that have them all. They can come in any order, and from
// several files, so they are held until the last has been read.
#pragma once

#include <unordered_map>

#include "runtime/input/layouts/binding.h"

namespace tariffc {

class Measures {
 public:
  Measures(const Program& program, std::shared_ptr<const Binding> binding)
      : binding(std::move(binding)), program_(program) {}

  /// Whether the rows of another file can be gathered with these.
  bool takes(const Binding& other) const;

  /// Takes reshaped rows.
  void add(const Grid& grid, const Binding& from);

  /// Some of the gathered rows, or nothing once all have been given.
  std::optional<Grid> next();

  /// Warnings of measures that no row gave, if some other measure could be meant.
  Diagnostics unseen(const Needs& needs) const;

  /// That of the first file.
  const std::shared_ptr<const Binding> binding;

 private:
  struct Held {
    size_t begin = 0;
    uint32_t size = 0;
    bool is_given = false;
    Grid::Place place;
  };

  /// The rows with one spelling of keys and time. There are two for a repeated hour.
  struct Namesakes {
    std::vector<size_t> rows;
    std::map<size_t, size_t> uses;  ///< By position: how many of them have that measure.
  };

  Held hold(const Grid& grid, size_t row, size_t position);
  std::string_view text_of(const Held& cell) const {
    return std::string_view(text_).substr(cell.begin, cell.size);
  }
  void add_row(const Grid& grid, size_t row, size_t position, const Binding& from);

  const Program& program_;
  std::string text_;
  std::vector<Held> cells_;
  std::vector<Origin> origins_;
  std::unordered_map<std::string, Namesakes> namesakes_;
  std::map<std::string, std::vector<size_t>, std::less<>> positions_;  ///< By measure, as files spell it.
  Diagnostics errors_;
  size_t given_ = 0;
};

}  // namespace tariffc
