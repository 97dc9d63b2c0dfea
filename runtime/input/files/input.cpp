#include "runtime/input/files/input.h"

#include <fmt/core.h>
#include <glob.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "runtime/input/files/workbook.h"
#include "runtime/messages/wording.h"
#include "runtime/tables/frame.h"

namespace tariffc {
namespace {

namespace fs = std::filesystem;

constexpr int deepest_archive = 3;
constexpr std::string_view data_files = ".csv, .tsv, .gz, .zip, .xlsx or .xlsm file";

bool is_archive_name(const fs::path& path) {
  return std::ranges::count(std::array{".zip", ".xlsx", ".xlsm"}, lower_case(path.extension().string())) > 0;
}

/// Holds the one thing of its kind that was last opened. Then a folder of archives needs neither memory nor
/// descriptors, and an archive is not opened again for each of its members.
template <class Opened>
using Slot = std::shared_ptr<std::optional<std::pair<std::shared_ptr<void>, Opened>>>;

template <class Opened>
std::function<Opened()> remembered(Slot<Opened>& slot, std::function<Opened()> open) {
  if (!slot) slot = std::make_shared<typename Slot<Opened>::element_type>();
  return [slot, open = std::move(open), identity = std::make_shared<char>()] {
    if (!*slot || (*slot)->first != identity) slot->emplace(identity, open());
    return (*slot)->second;
  };
}

class Expander {
 public:
  Expander(TableId table, const std::string& table_name) : table_(table), table_name_(table_name) {}

  void add_file(const std::string& path, const std::string& part) {
    Input input{.table = table_, .name = path, .chosen_part = part};
    std::array<char, 8> mark{};
    if (input.can_be_read_twice()) std::ifstream(path, std::ios::binary).read(mark.data(), mark.size());
    if (!starts_archive({mark.data(), mark.size()})) {
      if (!part.empty()) refuse_file(path, "the file has no sheets or members to choose from");
      return add(std::move(input));
    }
    const size_t first = inputs.size();
    add_archive(input, remembered<Archive>(archives_[0], [path] { return Archive::on_disk(path); }), 1);
    for (size_t i = first + 1; i < inputs.size(); ++i) inputs[i].is_first_part = false;
  }

  /// Closes what it has opened, so that what is read is the file as it is then.
  std::vector<Input> finish() {
    for (const Slot<Archive>& slot : archives_) {
      if (slot) slot->reset();
    }
    if (book_) book_->reset();
    return std::move(inputs);
  }

  std::vector<Input> inputs;

 private:
  void add(Input input) {
    if (inputs.size() == most_inputs) {
      throw Refusal(error(Code::limit, "a run can read 250,000 files, members and sheets").in({input.name}));
    }
    inputs.push_back(std::move(input));
  }

  static Input part_of(const Input& whole, const std::string& name) {
    Input part = whole;
    part.member += (whole.member.empty() ? "" : ":") + name;
    return part;
  }

  /// Keeps only the part that the user named, if any.
  static void choose(const Input& whole, std::vector<std::string>& names, std::string_view plural) {
    if (whole.chosen_part.empty() || !whole.member.empty()) return;
    if (std::ranges::count(names, whole.chosen_part) == 0) {
      refuse_file(whole.name, fmt::format("none of the {} is {}", plural, in_quotes(whole.chosen_part)),
                  suggest(whole.chosen_part, names, plural));
    }
    names = {whole.chosen_part};
  }

  void add_archive(const Input& whole, const std::function<Archive()>& open, int depth) {
    const Archive archive = open();
    if (is_workbook(archive))
      return add_sheets(whole,
                        remembered<std::shared_ptr<Book>>(book_, [open] { return open_book(open()); }));
    std::vector<std::string> members = archive.members();
    if (whole.chosen_part.empty() || depth > 1) std::erase_if(members, std::not_fn(is_data_file));
    choose(whole, members, "members");
    if (members.empty()) refuse_file(whole.shown(), fmt::format("the archive has no {}", data_files));
    std::ranges::sort(members);
    if (const auto twice = std::ranges::adjacent_find(members); twice != members.end())
      refuse_file(whole.shown(), "the archive has two files named " + in_quotes(*twice));
    for (const std::string& member : members) {
      Input part = part_of(whole, member);
      if (!is_archive_name(member)) {
        part.open_member = [open, member](uint64_t& consumed) { return open().read(member, consumed); };
        add(std::move(part));
      } else if (depth < deepest_archive) {
        add_archive(part,
                    remembered<Archive>(archives_[depth], [open, member] { return open().nested(member); }),
                    depth + 1);
      } else {
        throw Refusal(error(Code::limit, "archives are nested more than 3 deep").in({part.shown()}));
      }
    }
  }

  void add_sheets(const Input& whole, const std::function<std::shared_ptr<Book>()>& open) {
    std::vector<std::string> sheets = sheet_names(*open());
    choose(whole, sheets, "sheets");
    const auto namesake =
        std::ranges::find(sheets, normalize_heading(sheet_name_for(table_name_, 1)), normalize_heading);
    if (namesake != sheets.end() && !table_name_.empty()) {
      std::vector<std::string> parts{*namesake};
      const auto next = [&] {
        return sheet_name_for(*namesake == "history_" ? table_name_ : *namesake, parts.size() + 1);
      };
      while (std::ranges::count(sheets, next()) > 0) parts.push_back(next());
      sheets = std::move(parts);
    }
    for (const std::string& sheet : sheets) {
      Input part = part_of(whole, sheet);
      part.is_sheet = true;
      part.may_be_unrelated = sheets.size() > 1;
      part.hidden_rows = std::make_shared<std::vector<uint64_t>>();
      part.open_member = [open, sheet, hidden = part.hidden_rows](uint64_t& consumed) {
        return read_sheet(open(), sheet, consumed, hidden);
      };
      add(std::move(part));
    }
  }

  TableId table_;
  const std::string& table_name_;
  std::array<Slot<Archive>, deepest_archive> archives_;
  Slot<std::shared_ptr<Book>> book_;
};

std::vector<std::string> files_at(const std::string& path) {
  std::vector<std::string> files;
  if (std::error_code ignored; fs::is_directory(path, ignored)) {
    for (const fs::directory_entry& entry : fs::directory_iterator(path)) {
      if (!entry.is_directory() && is_data_file(entry.path())) files.push_back(entry.path());
    }
  } else if (fs::exists(path, ignored)) {
    return {path};
  } else if (glob_t found{}; glob(path.c_str(), GLOB_NOSORT, nullptr, &found) == 0) {
    files.assign(found.gl_pathv, found.gl_pathv + found.gl_pathc);
    globfree(&found);
  }
  std::ranges::sort(files);
  return files;
}

}  // namespace

bool is_data_file(const fs::path& path) {
  const std::string name = path.filename();
  return !name.starts_with('.') && !name.starts_with("~$") &&
         std::ranges::count(std::array{".csv", ".tsv", ".gz", ".zip", ".xlsx", ".xlsm"},
                            lower_case(path.extension().string())) > 0;
}

bool Input::can_be_read_twice() const {
  std::error_code ignored;
  return text || (!stream && name != "-" && fs::is_regular_file(path(), ignored));
}

uint64_t Input::expected_bytes() const {
  constexpr uint64_t usual_pipe = uint64_t{64} << 20;
  constexpr uint64_t usual_compression = 6;
  if (guess_bytes) return guess_bytes();
  if (text) return text->size();
  if (!can_be_read_twice()) return usual_pipe;
  std::error_code problem;
  const uint64_t bytes = fs::file_size(path(), problem);
  if (problem || !is_first_part) return 0;
  return open_member || lower_case(name).ends_with(".gz") ? bytes * usual_compression : bytes;
}

std::string Input::file_name() const {
  return fs::path(member.empty() || is_sheet ? name : member).filename();
}

std::vector<Input> expand(TableId table, const std::string& path, const std::string& table_name) {
  std::vector<std::string> files = files_at(path);
  std::string part;
  if (const size_t colon = path.rfind(':'); files.empty() && colon != std::string::npos && colon > 0) {
    files = files_at(path.substr(0, colon));
    if (!files.empty()) part = path.substr(colon + 1);
  }
  if (std::error_code ignored; files.empty()) {
    if (fs::is_directory(path, ignored)) refuse_file(path, fmt::format("the folder has no {}", data_files));
    if (path.find_first_of("*?[") != std::string::npos) refuse_file(path, "no file fits the pattern");
    files = {path};
  }
  Expander expander(table, table_name);
  for (const std::string& file : files) expander.add_file(file, part);
  return expander.finish();
}

}  // namespace tariffc
