#include "runtime/input/feed.h"

#include <fmt/core.h>

#include "runtime/input/layouts/reshape.h"

namespace tariffc {

std::optional<Feed::Part> Feed::next() {
  std::optional<Part> part;
  try {
    part = read();
  } catch (Refusal& refusal) {
    next_input_ = inputs_.size();
    source_.reset();
    measures_.reset();
    part = {nullptr, Grid{.errors = std::move(refusal.diagnostics)}};
  }
  if (!part && !notices_.empty()) part = {nullptr, Grid{}};
  if (part) part->notices = std::exchange(notices_, {});
  return part;
}

Grid Feed::grid_of(Part& part) const {
  if (Grid* grid = std::get_if<Grid>(&part.rows)) return std::move(*grid);
  const Binding& binding = *part.binding;
  if (auto* block = std::get_if<std::shared_ptr<const Block>>(&part.rows))
    return Grid::of(std::move(*block), binding.input);
  Grid grid = split(std::move(std::get<Chunk>(part.rows)), binding.headings, binding.input, binding.file);
  return binding.reshapes ? reshape(program_, table_, binding, std::move(grid)) : std::move(grid);
}

bool Feed::open_next() {
  for (; !source_ && next_input_ < inputs_.size(); ++next_input_) {
    const Input& input = inputs_[next_input_];
    if (input.table != table_) continue;
    source_ = std::make_unique<Source>(program_, needs_, input, next_input_);
    bytes_before_ = 0;
    has_related_sheet_ = source_->binding || (has_related_sheet_ && !input.is_first_part);
    if (source_->binding) {
      for (const auto* list : {&source_->binding->near_misses, &source_->binding->notices})
        notices_.insert(notices_.end(), list->begin(), list->end());
      continue;
    }
    source_.reset();
    const std::string& table = program_.tables[table_].name;
    if (!has_related_sheet_ && (next_input_ + 1 == inputs_.size() || inputs_[next_input_ + 1].is_first_part))
      throw Refusal(error(Code::missing_column, fmt::format("no sheet has a column of table `{}`", table))
                        .in({input.name}));
    notices_.push_back(remark(Code::missing_column,
                              fmt::format("the sheet has no column of table `{}`, so it is not read", table))
                           .in({input.shown()}));
  }
  return source_ != nullptr;
}

std::optional<Feed::Part> Feed::read() {
  while (true) {
    const bool is_open = open_next();
    if (measures_ && (!is_open || !measures_->takes(*source_->binding))) {
      if (auto grid = measures_->next()) return Part{measures_->binding, std::move(*grid)};
      std::ranges::move(measures_->unseen(needs_), std::back_inserter(notices_));
      measures_.reset();
    }
    if (!is_open) return std::nullopt;
    auto chunk = source_->next();
    std::ranges::move(std::exchange(source_->notices, {}), std::back_inserter(notices_));
    if (const Input& input = inputs_[next_input_ - 1]; !chunk && input.next_block) {
      if (auto block = input.next_block()) return Part{source_->binding, std::move(block)};
    }
    if (!chunk) {
      source_.reset();
      continue;
    }
    Part part{source_->binding, std::move(*chunk), source_->bytes_read() - bytes_before_};
    bytes_before_ = source_->bytes_read();
    if (!part.binding->fields.contains(aid::measure)) return part;
    if (!measures_) measures_ = std::make_unique<Measures>(program_, part.binding);
    const Grid grid = grid_of(part);
    notices_.insert(notices_.end(), grid.notices.begin(), grid.notices.end());
    measures_->add(grid, *part.binding);
  }
}

}  // namespace tariffc
