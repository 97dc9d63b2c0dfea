#include "tools/inspect/sample.h"

#include <algorithm>
#include <fstream>

#include "runtime/input/cells/figures.h"
#include "runtime/input/cells/hours.h"
#include "runtime/input/layouts/brackets.h"
#include "runtime/input/layouts/headings.h"
#include "runtime/input/layouts/sections.h"
#include "runtime/messages/wording.h"

namespace tariffc::inspect {
namespace {

constexpr size_t most_chunks = 32;
constexpr size_t most_cells = 3'000'000;

/// A date, a number or a time of day, other text, or nothing.
char class_of(std::string_view text) {
  if (text.empty() || is_placeholder(text)) return ' ';
  if (is_figure(text) || parse_hour(text)) return 'n';
  return any_stamp(text) ? 'd' : 't';
}

/// As the headings of hours do.
bool counts_upward(const Row& row) {
  constexpr int enough = 12;
  int run = 0;
  for (size_t i = 1; i < row.size() && run < enough; ++i) {
    const auto before = parse_hour(row[i - 1]);
    const auto hour = parse_hour(row[i]);
    run = before && hour && hour->seconds > before->seconds ? run + 1 : 0;
  }
  return run == enough;
}

/// The first row that is like the later ones in its dates and numbers.
size_t first_data_row(const std::vector<Row>& rows) {
  const std::span later = std::span(rows)
                              .first(std::min<size_t>(rows.size(), 200))
                              .subspan(std::min<size_t>(rows.size() / 2, 50));
  std::string classes;
  std::vector<size_t> widths;
  for (const Row& row : later) widths.push_back(row.size());
  std::ranges::sort(widths);
  for (size_t column = 0; column < widths.back(); ++column) {
    std::map<char, size_t> counts;
    for (const Row& row : later) ++counts[column < row.size() ? class_of(row[column]) : ' '];
    classes += counts['t'] >= std::max(counts['d'], counts['n']) ? 't'
               : counts['d'] > counts['n']                       ? 'd'
                                                                 : 'n';
  }
  const bool is_all_text = classes.find_first_not_of('t') == std::string::npos;
  for (size_t at = 0; at < rows.size(); ++at) {
    size_t alike = 0;
    size_t unlike = 0;
    for (size_t column = 0; column < std::min(rows[at].size(), classes.size()); ++column) {
      if (const char own = class_of(rows[at][column]); classes[column] != 't' && own != ' ')
        ++(own == classes[column] ? alike : unlike);
    }
    if (is_all_text && rows[at].size() >= widths[widths.size() / 2]) return at + 1;
    if (alike > 0 && unlike == 0 && 2 * rows[at].size() > widths[0] &&
        (!counts_upward(rows[at]) || (at > 0 && counts_upward(rows[at - 1]))))
      return at;
  }
  return 1;
}

class Sampler {
 public:
  Sampler(const Program& program, const Input& input) : program_(program), input_(input), reader_(input) {
    while (chunks_.size() < most_chunks && (chunks_.empty() || !chunks_.back().is_last)) {
      auto chunk = reader_.next();
      if (!chunk) break;
      chunks_.push_back(std::move(*chunk));
    }
    blank_ = {.delimiter = reader_.delimiter(),
              .is_sheet = input.is_sheet,
              .is_whole = chunks_.empty() || chunks_.back().is_last};
    blank_.is_unicode = std::ranges::all_of(chunks_, [](const Chunk& it) { return is_utf8(it.text()); });
    std::string start(4, ' ');
    if (input.member.empty() && input.can_be_read_twice())
      std::ifstream(input.path(), std::ios::binary).read(start.data(), 4);
    blank_.encoding = wide_encoding_of(start).value_or(blank_.is_unicode ? "UTF-8" : "not Unicode");
    if (start.starts_with("\x1F\x8B")) blank_.encoding = "gzipped";
  }

  std::vector<Sample> samples() {
    if (chunks_.empty()) return {};
    const RecordTypes types = record_types_of(chunks_.front(), blank_.delimiter);
    if (types != RecordTypes::none) {
      try {
        return sections(types);
      } catch (const Refusal&) {
        if (types == RecordTypes::cid) throw;  // Otherwise its `C` or `H` may just be a key.
      }
    }
    return plain();
  }

 private:
  static Row decoded_row(Row row) {
    for (std::string& cell : row) cell = decoded(cell, {});
    return row;
  }

  std::vector<Sample> sections(RecordTypes types) const {
    const Report report = survey_report(program_, chunks_, blank_.delimiter, input_, types);
    std::vector<Sample> all;
    for (const auto& [name, candidate] : report.sections) {
      Sample& sample = all.emplace_back(blank_);
      sample.records = types;
      const bool has_own_name = !name.empty() &&
                                std::ranges::count(report.sections, name, &Report::Section::name) == 1 &&
                                types == RecordTypes::cid;
      if (report.sections.size() > 1)
        sample.section = has_own_name ? '"' + name + '"' : std::to_string(all.size());
      std::tie(sample.titles, sample.headings, sample.units) =
          std::tuple(candidate.titles, decoded_row(candidate.headings.names), candidate.units);
      sample.headings[0].clear();
      sample.first_line = candidate.headings.line;
      for (const Chunk& chunk : chunks_) {
        const Grid grid = split(chunk, candidate.headings, 0, input_.shown());
        for (size_t row = 0; row < grid.rows(); ++row) {
          Row& cells = sample.rows.emplace_back();
          for (size_t at = 0; at < grid.width; ++at)
            cells.emplace_back(sample.headings[at].empty() ? "" : decoded(trim(grid.at(row, at)), {}));
        }
      }
    }
    std::erase_if(all, [](const Sample& it) { return it.rows.empty(); });
    return all;
  }

  std::vector<Sample> plain() {
    Sample sample = blank_;
    std::vector<Row> rows;
    std::vector<uint64_t> lines;
    size_t cells = 0;
    for (Chunk& chunk : chunks_) {
      for (Records record(chunk, sample.delimiter); record.next() && cells < most_cells;
           cells += record.filled) {
        if (record.filled == 0) continue;
        rows.push_back(decoded_row(record.texts()));
        lines.push_back(record.line);
      }
    }
    sample.is_whole = sample.is_whole && cells < most_cells;
    const bool is_wide = std::ranges::any_of(rows, [](const Row& it) { return it.size() > 1; });
    for (; is_wide && rows.back().size() == 1 && class_of(rows.back()[0]) == 't'; rows.pop_back())
      sample.footer = rows.back()[0];
    if (rows.empty()) return {};
    const size_t first = std::min(first_data_row(rows), rows.size());
    if (first == rows.size()) return {};
    const bool has_headings = first > 0 && 2 * rows[first - 1].size() > rows[first].size();
    const auto is_remark = [&](const std::string& cell) {
      return cell.empty() || cell.starts_with('(') || cell.starts_with('[') || unit_named(program_, cell);
    };
    const bool has_units = has_headings && first > 1 && rows[first - 2].size() == rows[first - 1].size() &&
                           std::ranges::all_of(rows[first - 1], is_remark);
    const size_t top = first - (has_units ? 2 : has_headings ? 1 : 0);
    if (has_headings) sample.headings = rows[top];
    if (has_units) sample.units = rows[first - 1];
    sample.first_line = lines[top];
    for (const Row& title : std::span(rows).first(top))
      std::ranges::remove_copy(title, std::back_inserter(sample.titles), "");
    std::ranges::remove_copy(std::span(rows).subspan(first), std::back_inserter(sample.rows),
                             sample.headings);
    const size_t width =
        has_headings ? sample.headings.size() : std::ranges::max(sample.rows, {}, &Row::size).size();
    for (Row& row : sample.rows) row.resize(width);
    return sample.rows.empty() ? std::vector<Sample>{} : std::vector{std::move(sample)};
  }

  const Program& program_;
  const Input& input_;
  ChunkReader reader_;
  std::deque<Chunk> chunks_;
  Sample blank_;
};

}  // namespace

bool is_placeholder(std::string_view text) {
  return says_no_value(text) || text == "-" || text == "--" || lower_case(text) == "n/e";
}

bool is_figure(std::string_view text) {
  static const Unit any{"", {{"$", 1}, {"\u00A3", 1}, {"\u20AC", 1}, {"\u00A5", 1}}};
  const Unit& unit = text.ends_with('%') ? Unit{} : any;
  return read_figure(text, unit, DecimalMark::point) || read_figure(text, unit, DecimalMark::comma);
}

std::vector<Sample> samples_of(const Program& program, const std::vector<Input>& parts) {
  std::vector<Sample> all;
  for (const Input& part : parts) {
    if (!all.empty() && (all.size() > 1 || all[0].rows.size() * all[0].rows[0].size() > most_cells)) {
      all[0].is_whole = false;
      break;
    }
    std::vector<Sample> more = Sampler(program, part).samples();
    if (all.empty()) {
      all = std::move(more);
    } else if (more.size() == 1 && more[0].headings == all[0].headings &&
               more[0].rows[0].size() == all[0].rows[0].size()) {
      // A title may have the date, and then the rows of two parts cannot be told apart.
      if (more[0].titles == all[0].titles) std::ranges::move(more[0].rows, std::back_inserter(all[0].rows));
      all[0].is_whole = all[0].is_whole && more[0].is_whole && more[0].titles == all[0].titles;
      ++all[0].parts;
    }
  }
  if (all.empty()) refuse_file(parts[0].name, "the file has no rows of data");
  return all;
}

}  // namespace tariffc::inspect
