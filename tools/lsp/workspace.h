// The editor's open files, and the packs that they belong to. An open file's text counts, not the disk's.
#pragma once

#include <future>
#include <memory>

#include "tools/lsp/problems.h"

namespace tariffc::lsp {

struct Buffer {
  std::string uri;  ///< As the editor spells it.
  std::string text;
  int64_t version = 0;
};

class Workspace {
 public:
  const std::map<std::string, Buffer>& buffers() const { return buffers_; }
  void open(const std::string& path, Buffer buffer);
  void close(const std::string& path);

  /// Something on disk has changed.
  void forget_all() { studies_.clear(); }

  /// Compiles the file's pack if need be. A file in no pack is seen through an open pack that imports
  /// it, or else alone.
  const Analysis& analysis_of(const std::string& path);

  /// Of the packs that have an open file.
  std::vector<const Analysis*> analyses();

  /// Compiles one pack, starts an example, or waits a moment for one. False if nothing was left to do.
  bool work();

  /// Those found so far, in the packs that have an open file.
  std::vector<Problem> problems();

 private:
  struct Study {
    std::shared_ptr<const Analysis> analysis;
    std::vector<Problem> problems;
    std::vector<const Example*> waiting;  ///< The last is next.
  };

  /// The folder of the file's pack, or the file itself if it is in none.
  std::string root_of(const std::string& path) const;
  std::set<std::string> open_roots() const;
  PackFiles files_at(const std::string& root, bool is_pack) const;
  Study& study(const std::string& root);
  void forget(const std::string& path);
  void await_example();

  std::map<std::string, Buffer> buffers_;
  std::map<std::string, Study> studies_;

  // An example can take seconds, so it runs beside the editor's requests. Its pack may change meanwhile.
  std::shared_ptr<const Analysis> running_in_;
  std::future<std::vector<Problem>> running_;
};

}  // namespace tariffc::lsp
