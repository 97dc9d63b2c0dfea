#include "compiler/manifest/manifest.h"

#include <algorithm>
#include <filesystem>

#include "compiler/manifest/layouts.h"
#include "compiler/syntax/tokens.h"
#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

constexpr size_t largest_manifest = size_t{256} << 10;
constexpr std::ptrdiff_t most_dots = 1000;

}  // namespace

class Manifest::Reader {
 public:
  Reader(Program& program, int32_t file, Diagnostics& diagnostics, bool has_only_layouts)
      : program_(program),
        settings_(program.sources, file, diagnostics),
        prefix_(program.contributor_of({file}).prefix),
        has_only_layouts_(has_only_layouts) {
    if (!parse(program.sources[file], diagnostics)) return;
    is_readable = true;
    if (has_only_layouts) {
      settings_.allow_only(root_, {"layouts"});
      if (root_.empty())
        diagnostics.push_back(error(Code::bad_manifest, "the file has no layout")
                                  .in({program.sources[file].path})
                                  .note("each starts with `[layouts.NAME]`"));
      return;
    }
    settings_.allow_only(root_, {"name", "title", "time_zone", "document", "extends", "uses", "revisions",
                                 "layouts", "samples"});
    Contributor& own = program.contributors[program.sources[file].contributor];
    own.name = settings_.text(root_, "name", true).value_or("");
    own.document = settings_.text(root_, "document").value_or("");
    const std::string title = settings_.text(root_, "title").value_or("");
    if (program.sources[file].is_own()) std::tie(program.name, program.title) = std::pair(own.name, title);
    read_bases();
  }

  void add_dates(bool& has_zone) {
    if (!is_readable) return;
    if (auto zone = settings_.zone(root_, "time_zone", bases.empty())) {
      if (!std::exchange(has_zone, true)) program_.zone = *zone;
      if (zone->name() != program_.zone.name()) {
        settings_.report(root_.get("time_zone")->source(),
                         fmt::format("packs that work together keep one time zone, and another has {}",
                                     in_quotes(program_.zone.name())),
                         bases.empty() ? "run this pack by itself, and give its output as an input"
                                       : "leave `time_zone` out");
      }
    }
    for (const auto& [key, section] : settings_.sections(root_, "revisions")) add_revision(*key, *section);
  }

  void add_layouts() {
    for (const auto& [key, section] : settings_.sections(root_, "layouts")) {
      auto layout = read_layout(program_, settings_, *key, *section, prefix_);
      if (!layout) continue;
      layout->is_given = has_only_layouts_;
      std::erase_if(program_.layouts, [&](const Layout& each) { return each.name == layout->name; });
      program_.layouts.push_back(std::move(*layout));
    }
  }

  std::vector<Sample> samples() {
    std::vector<Sample> all;
    for (const auto& [key, section] : settings_.sections(root_, "samples"))
      all.push_back(read_sample(*key, *section));
    return all;
  }

  bool is_readable = false;
  std::vector<Base> bases;

 private:
  void read_bases() {
    if (const toml::node* extends = root_.get("extends")) {
      for (const std::string& name : settings_.texts(*extends, "`extends`"))
        bases.push_back({name, "", settings_.span_of(extends->source())});
    }
    const toml::node* uses = root_.get("uses");
    if (uses == nullptr) return;
    constexpr const char* form = R"(give each pack a short name, as in `uses.prices = "market-prices"`)";
    if (!uses->is_table()) return settings_.report(uses->source(), "`uses` is not a set of packs", form);
    for (const auto& [key, pack] : *uses->as_table()) {
      if (pack.is_string() && syntax::is_name(key.str())) {
        bases.push_back(
            {pack.value_or(std::string()), std::string(key.str()) + "_", settings_.span_of(pack.source())});
      } else {
        settings_.report(key.source(), fmt::format("`{}` is not a name for a pack that is used", key.str()),
                         form);
      }
    }
  }

  bool parse(const SourceFile& source, Diagnostics& diagnostics) {
    // toml++ limits the nesting of values, but not that of dotted keys.
    std::ptrdiff_t dots = 0;
    const bool is_deep = std::ranges::any_of(source.text, [&](char byte) {
      return (dots = byte == '\n' ? 0 : dots + (byte == '.' ? 1 : 0)) > most_dots;
    });
    if (source.text.size() > largest_manifest || is_deep) {
      diagnostics.push_back(
          error(Code::limit, "pack.toml can be 256 KiB long, with 1000 dots in a line").in({source.path}));
      return false;
    }
    try {
      root_ = toml::parse(source.text);
      return true;
    } catch (const toml::parse_error& problem) {
      const std::string_view rest =
          std::string_view(source.text).substr(settings_.span_of(problem.source()).begin);
      settings_.report(problem.source(), "this is not valid TOML", std::string(problem.description()));
      if (rest.starts_with("“") || rest.starts_with("”") || rest.starts_with("‘") || rest.starts_with("’"))
        diagnostics.back().notes = {fmt::format("`{}` is a curly quote; type a straight one, `\"`",
                                                rest.substr(0, character_length(rest)))};
      return false;
    }
  }

  void require_table(const toml::source_region& place, const std::string& name) {
    if (program_.find_table(name) != none) return;
    settings_.report(place, fmt::format("there is no table `{}`", name),
                     suggest(name, program_.table_names(), "tables"));
  }

  Sample read_sample(const toml::key& key, const toml::table& section) {
    settings_.allow_only(section, {"inputs", "tables", "with", "as_of"});
    Sample sample{std::string(key.str())};
    if (const toml::node* with = section.get("with")) sample.with = settings_.texts(*with, "`with`");
    if (const auto as_of = settings_.date(section, "as_of")) sample.as_of = format_date(*as_of);
    if (const toml::node* tables = section.get("tables")) {
      sample.tables = settings_.texts(*tables, "`tables`");
      for (const std::string& name : sample.tables) require_table(tables->source(), name);
    }
    const auto* inputs = section.get_as<toml::table>("inputs");
    if (inputs == nullptr) {
      settings_.report(key.source(), "a sample needs inputs",
                       R"(give each as `inputs.TABLE = "sample/FILE.csv"`)");
      return sample;
    }
    for (const auto& [table, paths] : *inputs) {
      require_table(table.source(), std::string(table.str()));
      for (const std::string& path : settings_.texts(paths, "a sample's input")) {
        const std::filesystem::path normal = std::filesystem::path(path).lexically_normal();
        if (normal.empty() || normal.is_absolute() || *normal.begin() == "..")
          settings_.report(paths.source(),
                           "a sample's files are inside the pack's folder, and are named from there");
        sample.inputs.emplace_back(table.str(), path);
      }
    }
    return sample;
  }

  void add_revision(const toml::key& key, const toml::table& section) {
    settings_.allow_only(section,
                         {"effective", "issued", "proposed", "review_by", "assumed", "title", "builds_on"});
    const std::string name(key.str());
    if (program_.find_revision(prefix_ + name) != none) {
      return settings_.report(key.source(), fmt::format("another pack here has a revision `{}`", name),
                              "give this one a name of its own; rule files can name the other as it is");
    }
    const auto base = settings_.text(section, "builds_on");
    const int32_t base_id = base ? program_.find_revision(prefix_ + *base) : none;
    const Revision& revision = program_.revisions.emplace_back(Revision{
        prefix_ + name, settings_.span_of(key.source()), settings_.text(section, "title").value_or(""),
        settings_.date(section, "effective"), settings_.date(section, "issued"),
        settings_.date(section, "review_by"), settings_.text(section, "assumed").value_or(""),
        settings_.get<bool>(section, "proposed", "true or false").value_or(false), base_id});
    if (base && (base_id == none || !revision.proposed || !program_.revisions[base_id].proposed)) {
      settings_.report(section.get("builds_on")->source(),
                       "`builds_on` is for a proposal, and names a proposal above it");
    }
    if (!syntax::is_name(name)) {
      settings_.report(key.source(), fmt::format("rule files cannot name a revision `{}`", name),
                       "use letters, digits and `_`, starting with a letter");
    }
    if (!revision.proposed && !section.contains("effective")) {
      settings_.report(key.source(), fmt::format("revision `{}` has no date", name),
                       "set `effective`, or `proposed = true`");
    }
  }

  Program& program_;
  Settings settings_;
  std::string prefix_;
  bool has_only_layouts_;
  toml::table root_;
};

Manifest::Manifest(Program& program, int32_t file, Diagnostics& diagnostics, bool has_only_layouts)
    : reader_(std::make_unique<Reader>(program, file, diagnostics, has_only_layouts)) {}
Manifest::~Manifest() = default;
const std::vector<Manifest::Base>& Manifest::bases() const { return reader_->bases; }
void Manifest::add_dates(bool& has_zone) const { reader_->add_dates(has_zone); }
bool Manifest::is_readable() const { return reader_->is_readable; }
void Manifest::add_layouts() const { reader_->add_layouts(); }
std::vector<Sample> Manifest::samples() const { return reader_->samples(); }

}  // namespace tariffc
