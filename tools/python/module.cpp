// `tariffc._engine`: the library's operations in Python's terms. tariffc/_engine.pyi declares the same.
#include <nanobind/nanobind.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/set.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <chrono>
#include <thread>

#include "tools/cli/process.h"
#include "tools/cli/version.h"
#include "tools/embedding/arrow/export.h"
#include "tools/embedding/operations.h"
#include "tools/embedding/request.h"
#include "tools/python/parts.h"

namespace tariffc::python {
namespace {

namespace fs = std::filesystem;
namespace nb = nanobind;
using embedding::LoadedPack;
using Names = std::vector<std::string>;

template <class Work>
auto without_gil(Work work) {
  const nb::gil_scoped_release released;
  return work();
}

/// Lets Ctrl-C stop a run. Python handles signals on its main thread alone, which may be the caller's.
api::Options interruptible(api::Options options) {
  using Time = std::chrono::steady_clock;
  options.poll = [caller = std::this_thread::get_id(), due = Time::now()]() mutable {
    if (std::this_thread::get_id() != caller || Time::now() < due) return;
    due = Time::now() + std::chrono::milliseconds(100);
    const nb::gil_scoped_acquire held;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
  };
  return options;
}

// Streams

constexpr const char* stream_capsule = "arrow_array_stream";

/// A table, the name for messages, and a path or a stream's capsule.
using Source = std::tuple<std::string, std::string, nb::object>;

std::vector<api::Input> inputs_of(const std::vector<Source>& sources) {
  std::vector<api::Input> inputs;
  for (const auto& [table, name, from] : sources) {
    if (nb::isinstance<nb::capsule>(from)) {
      void* stream = nb::cast<nb::capsule>(from).data(stream_capsule);
      inputs.push_back({table, static_cast<ArrowArrayStream*>(stream), name});
    } else {
      inputs.push_back({table, nb::cast<fs::path>(from)});
    }
  }
  return inputs;
}

/// An empty stream, and the capsule that owns it.
std::pair<ArrowArrayStream*, nb::capsule> new_stream() {
  using Stream = arrow::Owned<ArrowArrayStream>;
  auto* stream = new Stream;
  return {stream,
          nb::capsule(stream, stream_capsule, [](void* it) noexcept { delete static_cast<Stream*>(it); })};
}

void export_findings(const std::vector<api::Finding>& findings, ArrowArrayStream& stream) {
  using api::Finding;
  constexpr size_t batch_rows = 65536;
  const std::vector<std::pair<std::string, std::string Finding::*>> texts{
      {"table", &Finding::table},     {"check", &Finding::check},       {"row", &Finding::row},
      {"message", &Finding::message}, {"citation", &Finding::citation}, {"file", &Finding::file}};
  std::vector<arrow::Batch> batches;
  for (size_t begin = 0; begin < findings.size(); begin += batch_rows) {
    arrow::Batch& batch = batches.emplace_back(arrow::Batch{std::min(batch_rows, findings.size() - begin)});
    for (const auto& [name, member] : texts) {
      batch.columns.emplace_back(batch.rows, [&, member = member](size_t i) {
        const std::string_view text = findings[begin + i].*member;
        return text.empty() ? std::nullopt : std::optional(text);
      });
    }
    batch.columns.emplace_back(batch.rows, [&](size_t i) {
      const auto line = static_cast<int64_t>(findings[begin + i].line);
      return line == 0 ? std::nullopt : std::optional(line);
    });
  }
  std::vector<arrow::Field> fields;
  fields.reserve(texts.size() + 1);
  for (const auto& [name, member] : texts) fields.push_back({name, "u"});
  fields.push_back({"line", "l"});
  arrow::export_stream(std::move(fields), std::move(batches), stream);
}

// Records, whose classes are written in Python

nb::object record(const char* name) { return nb::module_::import_("tariffc._records").attr(name); }

nb::object to_python(const std::string& text) { return nb::cast(text); }
nb::object to_python(const api::Message& it) {
  return record("Message")(it.severity, it.code, it.summary, it.file, it.line, it.text);
}
nb::object to_python(const api::Verdict& it);
nb::object to_python(const api::Step& it);

template <class Item>
nb::tuple to_python(const std::vector<Item>& items) {
  nb::list list;
  for (const Item& item : items) list.append(to_python(item));
  return nb::tuple(list);
}

nb::object to_python(const api::Verdict& it) {
  return record("Verdict")(it.title, it.citation, to_python(it.failures), to_python(it.misprints));
}

nb::object to_python(const api::Step& it) {
  return record("Step")(it.name, it.row, it.value, it.approximate, it.version, it.source, it.formula,
                        it.filled, to_python(it.notes), to_python(it.steps));
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const api::Error& problem) {
    try {
      const nb::object type = record("Error");
      PyErr_SetObject(type.ptr(), type(to_python(problem.messages)).ptr());
    } catch (nb::python_error& instead) {
      instead.restore();  // Such as a `KeyboardInterrupt` that was waiting for Python to run.
    }
  }
}

// Operations

nb::tuple run(const LoadedPack& pack, const std::vector<Source>& sources,
              const std::vector<std::pair<std::string, Names>>& tables, const api::Options& options,
              const std::optional<Part>& part) {
  const std::vector<api::Input> inputs = inputs_of(sources);
  std::vector<api::Output> outputs;
  nb::list capsules;
  for (const auto& [table, columns] : tables) {
    const auto [stream, capsule] = new_stream();
    outputs.push_back({table, stream, columns});
    capsules.append(capsule);
  }
  const auto findings = new_stream();
  const std::vector<api::Message> messages = without_gil([&] {
    api::Outcome outcome = embedding::run(pack, inputs, outputs, interruptible(options), part);
    export_findings(outcome.findings, *findings.first);
    return std::move(outcome.messages);
  });
  return nb::make_tuple(capsules, findings.second, to_python(messages));
}

nb::object explain(const LoadedPack& pack, const std::vector<Source>& sources, const std::string& rule,
                   const std::map<std::string, std::string>& row, int depth, const api::Options& options) {
  const std::vector<api::Input> inputs = inputs_of(sources);
  const api::Explanation it = without_gil(
      [&] { return embedding::explain(pack, inputs, {rule, row, depth}, interruptible(options)); });
  return record("Explanation")(to_python(it.cell), it.text, to_python(it.messages));
}

nb::capsule part_numbers(const LoadedPack& pack, const Source& source, const NamedSplit& split,
                         uint32_t parts, const api::Options& options) {
  const api::Input input = inputs_of({source})[0];
  const auto numbers = new_stream();
  without_gil([&] { number_parts(pack, input, split, parts, options, *numbers.first); });
  return numbers.second;
}

using Pickle = std::tuple<Snapshot::Listing, decltype(Snapshot::bases), Names, decltype(Snapshot::texts)>;

void bind_pack(nb::module_& module) {
  nb::class_<LoadedPack>(module, "Pack")
      .def("__init__",
           [](LoadedPack* self, const fs::path& name) { without_gil([&] { new (self) LoadedPack(name); }); })
      .def("__getstate__",
           [](const LoadedPack& pack) {
             const Snapshot it = pack.snapshot();
             return Pickle{it.own, it.bases, it.settings, it.texts};
           })
      .def("__setstate__",
           [](LoadedPack& self, const Pickle& state) {
             const auto& [own, bases, settings, texts] = state;
             Snapshot snapshot{{own, bases}, settings, texts};
             without_gil([&] { new (&self) LoadedPack(std::move(snapshot)); });
           })
      .def("with_settings",
           [](const LoadedPack& pack, const std::map<std::string, std::string>& values) {
             return without_gil([&] { return new LoadedPack(pack.with_settings(values)); });
           })
      .def_prop_ro("name", [](const LoadedPack& pack) { return pack.program().name; })
      .def_prop_ro("tables", [](const LoadedPack& pack) { return to_python(pack.program().table_names()); })
      .def_prop_ro(
          "messages",
          [](const LoadedPack& pack) { return to_python(pack.messages(pack.compiled().diagnostics)); })
      .def("run", run, nb::arg(), nb::arg(), nb::arg(), nb::arg().none())
      .def("explain", explain)
      .def("verify",
           [](const LoadedPack& pack) {
             return to_python(without_gil([&] { return embedding::verify(pack); }));
           })
      .def("keys_of", keys_of)
      .def("divide", divide)
      .def("part", part_of)
      .def("part_numbers", part_numbers);
}

void bind(nb::module_& module) {
  nb::register_exception_translator(translate);
  // Spark's workers and daemon threads can leave objects alive at exit, which is no fault of the caller's.
  nb::set_leak_warnings(false);
  module.attr("version") = cli::engine_version();
  module.def("run_process", [](const std::vector<nb::bytes>& words) {
    Names arguments;
    for (const nb::bytes& word : words) arguments.emplace_back(word.c_str(), word.size());
    return without_gil([&] { return cli::run_process(std::move(arguments)); });
  });
  nb::class_<api::Options>(module, "Options")
      .def(nb::init<std::string, Names, std::string, int, std::string, bool>())
      .def_rw("memory", &api::Options::memory)
      .def_rw("dates", &api::Options::dates);
  nb::class_<NamedSplit>(module, "Split")
      .def(nb::init<Names, std::optional<std::string>>(), nb::arg("keys"), nb::arg("period").none());
  const nb::class_<Part> part(module, "Part");
  bind_pack(module);
}

}  // namespace
}  // namespace tariffc::python

NB_MODULE(_engine, module) { tariffc::python::bind(module); }
