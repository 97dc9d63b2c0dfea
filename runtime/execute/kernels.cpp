#include "runtime/execute/kernels.h"

#include <bit>
#include <chrono>

#include "runtime/execute/failed_rows.h"
#include "runtime/machine/cpu.h"
#include "runtime/machine/threads.h"

namespace tariffc {
namespace {

/// Of the values that `value_at` gives.
template <class ValueAt>
int bits_of(size_t size, ValueAt value_at) {
  uint64_t result = 0;
  with_vectors([=, &result] {
    uint64_t all = 1;
    // A bit is set where it differs from the one below, so the highest is one past the value's length.
    for (size_t row = 0; row < size; ++row) {
      const auto value = static_cast<uint64_t>(value_at(row));
      all |= value ^ (value << 1);
    }
    result = all;
  });
  return std::max(1, static_cast<int>(std::bit_width(result)) - 1);
}

int bits_of(const Buffer<int64_t>& values, size_t size) {
  return bits_of(size, [values = values.data()](size_t row) { return values[row]; });
}

/// The least and the greatest.
Period extremes_of(const int64_t* values, size_t size) {
  Period result;
  with_vectors([=, &result] {
    Period all{values[0], values[0]};
    for (size_t row = 0; row < size; ++row)
      all = {std::min(all.start, values[row]), std::max(all.end, values[row])};
    result = all;
  });
  return result;
}

/// A recurrence leaves failures to the exact evaluator.
VectorShape shape_of(const Vector& cells, bool passes_failures) {
  const bool has_failures = passes_failures && cells.find(State::failed, 0) < cells.size;
  const auto unless_failed = [&](size_t row) {
    return cells.states[row] == State::failed ? 0 : cells.values[row];
  };
  return {cells.scale, has_failures ? bits_of(cells.size, unless_failed) : bits_of(cells.values, cells.size),
          cells.denominators.empty() ? 0 : bits_of(cells.denominators, cells.size), !cells.states.empty(),
          has_failures};
}

bool has_many_places(const Vector& cells) {
  constexpr int few_bits = 20;
  return cells.is_decimal() && bits_of(cells.denominators, cells.size) > few_bits;
}

/// Brings decimals to one scale, since denominators would multiply with every sum.
VectorShape spread_out(const Vector& cells, Buffer<Int128>& steps) {
  steps.resize(padded(cells.size));
  uint64_t highs = 1;
  for (size_t row = 0; row < cells.size; ++row) {
    steps[row] = cells.finest_steps(row);
    highs |= static_cast<uint64_t>((steps[row] ^ (steps[row] >> 127)) >> 64);
  }
  std::fill(steps.begin() + static_cast<std::ptrdiff_t>(cells.size), steps.end(), 0);
  return {cells.scale / powers_of_ten.back(), 64 + static_cast<int>(std::bit_width(highs)), 0,
          !cells.states.empty()};
}

bool covers(const Shape& compiled, const Shape& wanted) {
  return (!compiled.is_brief || wanted.is_brief) && compiled.first_epoch <= wanted.first_epoch &&
         compiled.last_epoch >= wanted.last_epoch &&
         std::ranges::equal(compiled.inputs, wanted.inputs, [](const VectorShape& a, const VectorShape& b) {
           return a.scale == b.scale && a.bits >= b.bits && (a.bits > 63) == (b.bits > 63) &&
                  a.denominator_bits >= b.denominator_bits && (a.has_states || !b.has_states) &&
                  (a.has_failures || !b.has_failures);
         });
}

/// Growing towards every shape seen so far keeps the number of kernels small.
void widen(Shape& shape, const Shape& seen) {
  for (size_t i = 0; i < shape.inputs.size(); ++i) {
    VectorShape& input = shape.inputs[i];
    input.has_states = input.has_states || seen.inputs[i].has_states;
    if (input.scale != seen.inputs[i].scale || (input.bits > 63) != (seen.inputs[i].bits > 63)) continue;
    input.has_failures = input.has_failures || seen.inputs[i].has_failures;
    input.bits = std::max(input.bits, seen.inputs[i].bits);
    input.denominator_bits = std::max(input.denominator_bits, seen.inputs[i].denominator_bits);
  }
}

}  // namespace

Shape Kernels::measure(const Compute& step, const Frame& frame, Portion portion, Call& call) const {
  Shape shape{{}, 0, context_.schedule.epochs() - 1};
  const int64_t* starts = frame.integers(context_.program.tables[step.table].start);
  if (starts == nullptr) {
    shape.first_epoch = shape.last_epoch;
  } else if (portion != Portion::batch && shape.last_epoch > 0) {
    const Period all = extremes_of(starts, frame.size());
    shape = {{}, context_.schedule.epoch_at(all.start), context_.schedule.epoch_at(all.end)};
  }
  constexpr size_t few_rows = 4096;
  shape.is_brief = portion == Portion::all && frame.size() <= few_rows;
  for (const ColumnId input : step.inputs) {
    const Vector& cells = frame[input];
    if (const Role role = context_.program.columns[input].role; role == Role::start || role == Role::end) {
      shape.inputs.push_back({1, static_cast<int>(std::bit_width(static_cast<uint64_t>(end_of_time)))});
      continue;
    }
    if (context_.program.columns[input].type.kind == Kind::number && has_many_places(cells)) {
      shape.inputs.push_back(spread_out(cells, call.widened[shape.inputs.size()]));
      continue;
    }
    shape.inputs.push_back(shape_of(cells, step.carried.empty()));
  }
  return shape;
}

const Kernel& Kernels::kernel_for(const Compute& step, Shape shape) {
  const std::lock_guard lock(mutex_);
  std::deque<Kernel>& compiled = kernels_[&step];
  for (const Kernel& kernel : compiled) {
    if (covers(kernel.shape, shape)) return kernel;
  }
  if (compiled.size() > 2) widen(shape, compiled.back().shape);
  const auto started = std::chrono::steady_clock::now();
  compiled.push_back(compile_(context_.program, context_.schedule, step, shape));
  statistics_.compile_seconds +=
      std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
  ++statistics_.kernels;
  return compiled.back();
}

Kernels::Call Kernels::prepare(const Compute& step, Frame& frame, Portion portion) {
  Call call;
  call.kernel = &kernel_for(step, measure(step, frame, portion, call));
  const size_t size = padded(frame.size());
  for (size_t i = 0; i < step.inputs.size(); ++i) {
    const Vector& cells = frame[step.inputs[i]];
    const VectorShape& expected = call.kernel->shape.inputs[i];
    if (expected.has_states && cells.states.empty()) call.no_states.resize(size);
    if (expected.denominator_bits > 0 && cells.denominators.empty()) call.no_denominators.resize(size, 1);
    call.slots.push_back(
        {expected.bits > 63 ? static_cast<const void*>(call.widened[i].data()) : cells.values.data(),
         cells.denominators.empty() ? call.no_denominators.data() : cells.denominators.data(),
         cells.states.empty() ? call.no_states.data() : cells.states.data()});
  }
  const std::vector<ColumnId> stored = stored_by(context_.program, step);
  for (size_t i = 0; i < stored.size(); ++i) {
    const VectorShape& shape = call.kernel->outputs[i];
    // A recurrence may load a row that it has not yet written, and then not use it.
    const bool is_read = !step.carried.empty();
    Vector& cells = frame.columns[stored[i]] =
        is_read ? Vector(frame.size(), shape.scale) : Vector::unfilled(frame.size(), shape.scale);
    if (shape.denominator_bits > 0) {
      cells.denominators.reserve(size);
      cells.denominators.resize(is_read ? 0 : frame.size());
      cells.denominators.resize(size, 1);
    }
    if (shape.has_states) cells.states.resize(size);
    call.slots.push_back({cells.values.data(), cells.denominators.data(), cells.states.data()});
  }
  return call;
}

void Kernels::compute(const Compute& step, Frame& frame, Portion portion) {
  if (frame.size() == 0) {
    for (const ColumnId output : step.outputs) frame.columns[output] = {};
    return;
  }
  const Call call = prepare(step, frame, portion);
  in_slices(context_, frame.size(), [&](size_t begin, size_t end) {
    enter(call, static_cast<int64_t>(begin), static_cast<int64_t>(end));
  });
  for (const ColumnId output : step.outputs) fail_complaints(context_, output, frame);
  count(call.kernel, frame.size(), finish_pending(context_, step, frame));
}

int64_t Kernels::enter(const Call& call, int64_t begin, int64_t end,
                       const std::function<void(int64_t)>& feed) {
  const auto started = std::chrono::steady_clock::now();
  const auto run = std::bind_front(call.kernel->entry, &context_.program, call.slots.data());
  int64_t at = feed ? begin : run(begin, end);
  for (; feed && at < end; ++at) {
    feed(at);
    if (run(at, at + 1) == at) break;
  }
  nanoseconds_ += std::chrono::nanoseconds(std::chrono::steady_clock::now() - started).count();
  return at;
}

Statistics Kernels::statistics() const {
  Statistics all = statistics_;
  all.kernel_seconds = std::chrono::duration<double>(std::chrono::nanoseconds(nanoseconds_)).count();
  return all;
}

void Kernels::count(const Kernel* kernel, uint64_t rows, uint64_t exact_rows) {
  const std::lock_guard lock(mutex_);
  (kernel != nullptr && kernel->is_wide ? statistics_.wide_rows : statistics_.narrow_rows) +=
      rows - exact_rows;
  statistics_.exact_rows += exact_rows;
}

}  // namespace tariffc
