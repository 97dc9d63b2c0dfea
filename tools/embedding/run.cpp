#include <fmt/core.h>

#include <ostream>

#include "runtime/messages/wording.h"
#include "runtime/output/csv.h"
#include "runtime/output/draft.h"
#include "tools/embedding/arrow/results.h"
#include "tools/embedding/operations.h"
#include "tools/embedding/request.h"

namespace tariffc::embedding {
namespace {

/// Holds an output's rows back until the run has succeeded.
class CsvSink {
 public:
  CsvSink(const Program& program, const Output& output, std::ostream& to)
      : name_(program.tables[output.table].name),
        columns_(output.columns),
        to_(to),
        draft_(scratch_folder()) {
    draft_.write(csv_line(program.names_of(columns_)));
  }

  InOrder take(const Context& context, Slice slice) {
    return [this, text = csv_rows(context, columns_, slice)] { draft_.write(text); };
  }

  void deliver() {
    draft_.read([&](std::string_view text) { to_ << text; });
    if (!to_.flush())
      throw Refusal(error(Code::cannot_write, fmt::format("cannot write table `{}` to its stream", name_)));
  }

 private:
  std::string name_;
  std::vector<ColumnId> columns_;
  std::ostream& to_;
  Draft draft_;
};

class ArrowSink {
 public:
  ArrowSink(const Program& program, const Output& output, ArrowArrayStream& to)
      : results_(program, output.columns), to_(to) {}

  InOrder take(const Context& context, Slice slice) {
    // Shared, since a `std::function` may be copied.
    return [this, batch = std::make_shared<arrow::Batch>(results_.batch_of(context, slice))] {
      if (batch->rows > 0) batches_.push_back(std::move(*batch));
    };
  }

  void deliver() { arrow::export_stream(results_.fields(), std::move(batches_), to_); }

 private:
  arrow::Results results_;
  ArrowArrayStream& to_;
  std::vector<arrow::Batch> batches_;
};

using Sink = std::variant<CsvSink, ArrowSink>;

std::deque<Sink> sinks_of(const Program& program, const Request& request,
                          const std::vector<api::Output>& outputs) {
  std::deque<Sink> sinks;
  for (const api::Output& each : outputs) {
    if (std::visit([](const auto* to) { return to == nullptr; }, each.to))
      refuse_call(fmt::format("the stream for table `{}` is null", each.table));
    const Output& output = request.outputs[sinks.size()];
    if (auto* const* csv = std::get_if<std::ostream*>(&each.to)) {
      sinks.emplace_back(std::in_place_type<CsvSink>, program, output, **csv);
    } else {
      sinks.emplace_back(std::in_place_type<ArrowSink>, program, output,
                         *std::get<ArrowArrayStream*>(each.to));
    }
  }
  return sinks;
}

api::Outcome outcome_of(const LoadedPack& pack, Outcome outcome) {
  std::ranges::move(outcome.notices, std::back_inserter(outcome.errors));
  api::Outcome result{{}, pack.messages(outcome.errors)};
  for (Finding& each : outcome.findings) {
    const Column& check = pack.program().columns[each.check];
    result.findings.push_back({pack.program().tables[check.table].name, check.name, std::move(each.row),
                               std::move(each.message), std::move(each.citation), std::move(each.place.file),
                               each.place.line});
  }
  return result;
}

}  // namespace

api::Outcome run(const LoadedPack& pack, const std::vector<api::Input>& inputs,
                 const std::vector<api::Output>& outputs, const api::Options& options,
                 const std::optional<Part>& part) {
  return pack.attempt([&] {
    const Program& program = pack.program();
    if (outputs.empty()) refuse_call("no table was asked for");
    std::vector<Output> chosen;
    chosen.reserve(outputs.size());
    for (const api::Output& each : outputs) chosen.push_back(output_named(program, each.table, each.columns));
    Request request = request_of(program, inputs, std::move(chosen), options);
    request.part = part;
    std::deque<Sink> sinks = sinks_of(program, request, outputs);
    request.receive = [&](const Context& context, size_t output, Slice slice) {
      return std::visit([&](auto& sink) { return sink.take(context, slice); }, sinks[output]);
    };
    Outcome outcome = tariffc::run(program, request, engine_of(options));
    if (!outcome.errors.empty() && !options.keep_going) throw Refusal(std::move(outcome.errors));
    // CSV goes first: only it can fail, and the caller must then have no Arrow stream to release.
    for (Sink& sink : sinks) {
      if (auto* csv = std::get_if<CsvSink>(&sink)) csv->deliver();
    }
    for (Sink& sink : sinks) {
      if (auto* batches = std::get_if<ArrowSink>(&sink)) batches->deliver();
    }
    return outcome_of(pack, std::move(outcome));
  });
}

}  // namespace tariffc::embedding
