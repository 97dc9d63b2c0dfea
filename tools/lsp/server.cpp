#include "tools/lsp/server.h"

#include <utility>

#include "tools/lsp/client.h"
#include "tools/lsp/requests.h"

namespace tariffc::lsp {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

/// Typing must pause for this long before a pack is compiled.
constexpr auto pause_in_typing = 100ms;

/// Slow examples hold back what has been found for no longer than this.
constexpr auto longest_silence = 300ms;

enum class Fault : int32_t {
  not_json = -32700,
  bad_request = -32600,
  no_method = -32601,
  bad_parameters = -32602,
  internal = -32603,
  not_initialized = -32002,
  refused = -32803,
};

class Server {
 public:
  Server(Channel& channel, std::string version) : channel_(channel), version_(std::move(version)) {}

  bool run() {
    while (!has_left_) {
      if (is_stale_ && !is_shut_down_ && !channel_.is_ready(pause_in_typing)) work();
      const auto text = channel_.receive();
      if (!text) break;
      take(Json::parse(*text, nullptr, false));
    }
    return is_shut_down_;
  }

 private:
  void send(Json message) const {
    message["jsonrpc"] = "2.0";
    channel_.send(message.dump(-1, ' ', false, Json::error_handler_t::replace));
  }

  void log(const std::string& text) const {
    send({{"method", "window/logMessage"}, {"params", {{"type", 1}, {"message", text}}}});
  }

  void fail(const Json& id, Fault fault, const std::string& text) const {
    send({{"id", id}, {"error", {{"code", static_cast<int>(fault)}, {"message", text}}}});
  }

  void take(const Json& message) {
    if (message.is_discarded()) return fail({}, Fault::not_json, "the message is not JSON");
    if (message.contains("result") || message.contains("error")) return;  // The editor's answer.
    const bool is_request = message.contains("id");
    const Json id = is_request && message["id"].is_primitive() ? message["id"] : Json();
    if (!message.contains("method") || !message["method"].is_string())
      return fail(id, Fault::bad_request, "the message has no method");
    const auto report = [&](Fault fault, const std::string& text) {
      is_request ? fail(id, fault, text) : log(text);
    };
    try {
      static const Json nothing;
      const Json& parameters = message.contains("params") ? message["params"] : nothing;
      is_request ? take_request(id, message["method"], parameters)
                 : take_notice(message["method"], parameters);
    } catch (const Refusal& refusal) {
      report(Fault::refused, refusal.what());
    } catch (const Json::exception& problem) {
      report(Fault::bad_parameters, problem.what());
    } catch (const std::exception& problem) {
      report(Fault::internal, problem.what());
    }
  }

  void take_request(const Json& id, const std::string& method, const Json& parameters) {
    if (is_shut_down_) return fail(id, Fault::bad_request, "the server has been shut down");
    std::optional<Json> result;
    if (method == "initialize") {
      if (parameters.contains("capabilities")) client_ = Client(parameters["capabilities"]);
      is_initialized_ = true;
      result = Json{{"capabilities", capabilities()},
                    {"serverInfo", {{"name", "tariffc"}, {"version", version_}}}};
    } else if (!is_initialized_) {
      return fail(id, Fault::not_initialized, "the first request must be `initialize`");
    } else if (method == "shutdown") {
      is_shut_down_ = true;
      result.emplace();
    } else {
      result = answer(workspace_, method, parameters);
    }
    if (!result) return fail(id, Fault::no_method, "there is no method " + method);
    send({{"id", id}, {"result", client_.adapted(method, *result)}});
  }

  void take_notice(const std::string& method, const Json& parameters) {
    if (method == "exit") has_left_ = true;
    if (!is_initialized_) return;
    if (method == "initialized" && client_.can("/workspace/didChangeWatchedFiles/dynamicRegistration"))
      return ask_to_watch();
    if (method == "textDocument/didOpen") {
      const Json& file = parameters.at("textDocument");
      workspace_.open(path_of_uri(file.at("uri")), {file.at("uri"), file.at("text"), file.at("version")});
    } else if (method == "textDocument/didChange") {
      change(parameters.at("textDocument"), parameters.at("contentChanges"));
    } else if (method == "textDocument/didClose") {
      workspace_.close(path_of_uri(parameters.at("textDocument").at("uri")));
    } else if (method == "textDocument/didSave" || method == "workspace/didChangeWatchedFiles") {
      workspace_.forget_all();
    } else {
      return;
    }
    is_stale_ = true;
  }

  void ask_to_watch() const {
    const Json watchers = Json::array({{{"globPattern", "**/*.tariff"}}, {{"globPattern", "**/pack.toml"}}});
    const Json registration{{"id", "files"},
                            {"method", "workspace/didChangeWatchedFiles"},
                            {"registerOptions", {{"watchers", watchers}}}};
    send({{"id", "watch"},
          {"method", "client/registerCapability"},
          {"params", {{"registrations", Json::array({registration})}}}});
  }

  void change(const Json& file, const Json& edits) {
    const std::string path = path_of_uri(file.at("uri"));
    if (!workspace_.buffers().contains(path))
      throw Refusal(error(Code::usage, path + " was changed, but is not open"));
    Buffer buffer = workspace_.buffers().at(path);
    buffer.version = file.at("version");
    for (const Json& edit : edits) {
      const Lines lines(buffer.text);
      const Range range = edit.contains("range") ? range_of(edit["range"]) : Range{{}, {SIZE_MAX}};
      const size_t begin = lines.offset_of(range.start);
      buffer.text.replace(begin, std::max(begin, lines.offset_of(range.end)) - begin,
                          edit.at("text").get<std::string>());
    }
    workspace_.open(path, std::move(buffer));
  }

  /// Stops as soon as the editor has something to say.
  void work() {
    try {
      for (auto spoke = Clock::now(); is_stale_ && !channel_.is_ready(0ms);) {
        is_stale_ = workspace_.work();
        if (is_stale_ && Clock::now() - spoke < longest_silence) continue;
        publish();
        spoke = Clock::now();
      }
    } catch (const std::exception& problem) {
      is_stale_ = false;
      log(problem.what());
    }
  }

  /// Sends each file's problems if they, or its version, are new.
  void publish() {
    std::map<std::string, Json> lists;
    for (const auto& [path, buffer] : workspace_.buffers()) lists[path] = Json::array();
    for (const auto& [path, sent] : published_) lists[path] = Json::array();
    for (const Problem& problem : workspace_.problems()) {
      Json& list = lists[problem.place.path];
      const Json entry = json_of(workspace_, problem);
      if (std::find(list.begin(), list.end(), entry) == list.end()) list.push_back(entry);
    }
    for (const auto& [path, list] : lists) {
      Json parameters{{"uri", uri_of(workspace_, path)}, {"diagnostics", list}};
      const auto buffer = workspace_.buffers().find(path);
      if (buffer != workspace_.buffers().end()) parameters["version"] = buffer->second.version;
      if (std::exchange(published_[path], parameters) != parameters)
        send({{"method", "textDocument/publishDiagnostics"},
              {"params", client_.adapted("textDocument/publishDiagnostics", parameters)}});
    }
  }

  Channel& channel_;
  std::string version_;
  Workspace workspace_;
  std::map<std::string, Json> published_;
  Client client_;
  bool is_initialized_ = false;
  bool is_stale_ = false;  ///< What has been published may be out of date.
  bool is_shut_down_ = false;
  bool has_left_ = false;
};

}  // namespace

bool serve(Channel& channel, const std::string& version) { return Server(channel, version).run(); }

}  // namespace tariffc::lsp
