#include "tools/cli/completion.h"

#include <algorithm>

#include "runtime/messages/wording.h"
#include "tools/cli/packs.h"

namespace tariffc::cli {
namespace {

constexpr const char* bash_script =
    R"script(# Completion of tariffc for bash: source <(tariffc completion bash)
_tariffc() {
  local line=${COMP_LINE:0:COMP_POINT} also word
  # Bash replaces only what follows the last `=` or `@`.
  local kept=${line##*[[:space:]]}
  kept=${kept%"$2"}
  COMPREPLY=()
  {
    read -r also
    while IFS=$'\t' read -r word _; do COMPREPLY+=("${word#"$kept"}"); done
  } < <("${1/#\~\//$HOME/}" completion bash --line "$line" 2>/dev/null)
  [[ ${COMPREPLY[0]-} == *= ]] && compopt -o nospace
  [[ $also == files ]] && compopt -o default
  [[ $also == folders ]] && compopt -o plusdirs
  return 0
}
complete -F _tariffc tariffc
)script";

constexpr const char* zsh_script = R"script(#compdef tariffc
# Completion of tariffc for zsh: source <(tariffc completion zsh)
_tariffc() {
  local -a answer offers
  answer=("${(@f)$("${${(Q)words[1]}/#\~\//$HOME/}" completion zsh --line "${words[1,CURRENT-1]} $PREFIX" 2>/dev/null)}")
  offers=("${(@)${(@)${(@)answer[2,-1]//:/\\:}/%$'\t'/}/$'\t'/:}")
  if [[ $offers[1] == *= ]]; then _describe value offers -S ''; else _describe value offers; fi
  case $answer[1] in
    files) compset -P '*='; _files ;;
    folders) _files -/ ;;
  esac
  (( compstate[nmatches] ))
}
if [[ $funcstack[1] == _tariffc ]]; then _tariffc "$@"; else compdef _tariffc tariffc; fi
)script";

constexpr const char* fish_script =
    R"script(# Completion of tariffc for fish: tariffc completion fish | source
function __tariffc
    set -l program (string replace -r '^~/' "$HOME/" -- (commandline -opc)[1])
    set -l word (commandline -ct)
    set -l answer ($program completion fish --line (commandline -cp | string collect) 2>/dev/null)
    string join \n -- $answer[2..]
    set -l kept (string match -r '^.*=' -- $word; or echo)
    switch "$answer[1]"
        case files
            printf '%s\n' $kept(__fish_complete_path (string replace -r '^.*=' '' -- $word))
        case folders
            __fish_complete_directories $word ''
    end
end
complete -c tariffc -f -a '(__tariffc)'
)script";

/// Cuts a line as a shell would, but expands nothing. The last word is the one being typed.
std::vector<std::string> words_of(std::string_view line) {
  std::vector<std::string> words(1);
  char quote = 0;
  for (size_t at = 0; at < line.size(); ++at) {
    const char byte = line[at];
    if (byte == '\\' && quote != '\'' && at + 1 < line.size()) {
      if (line[++at] != '\n') words.back() += line[at];
    } else if (quote == 0 ? byte == '\'' || byte == '"' : byte == quote) {
      quote = quote == 0 ? byte : '\0';
    } else if (quote != 0 || std::isspace(static_cast<unsigned char>(byte)) == 0) {
      words.back() += byte;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  return words;
}

class Completion {
 public:
  explicit Completion(std::string word) : word_(std::move(word)) {}

  void offer(const std::string& word, const std::string& summary = {}) {
    if ((lead_ + word).starts_with(word_))
      offers_ += printable(lead_ + word) + "\t" + printable(summary) + "\n";
  }

  /// `earlier` are the words between the command and the one being typed.
  void offer_after(const CommandUsage& command, const std::vector<std::string>& earlier) {
    const OptionUsage* waiting = read(command, earlier);
    if (const size_t equals = word_.find('=');
        waiting == nullptr && word_.starts_with("--") && equals != std::string::npos) {
      lead_ = word_.substr(0, equals + 1);
      waiting = find(command, word_.substr(0, equals));
    }
    if (waiting != nullptr) return offer_value(*waiting);
    const auto argument = std::ranges::find_if(
        command.options, [](const OptionUsage& each) { return !each.name.starts_with('-'); });
    if (argument != command.options.end() && !word_.starts_with('-')) return offer_value(*argument);
    for (const OptionUsage& each : command.options) {
      if (each.name.starts_with('-')) offer(each.name, each.summary);
    }
  }

  std::string answer() const { return also_ + "\n" + offers_; }

 private:
  static const OptionUsage* find(const CommandUsage& command, const std::string& name) {
    const auto found = std::ranges::find(command.options, name, &OptionUsage::name);
    return found == command.options.end() ? nullptr : &*found;
  }

  /// Notes the pack and the table, and gives the option that still lacks its value.
  const OptionUsage* read(const CommandUsage& command, const std::vector<std::string>& words) {
    const OptionUsage* waiting = nullptr;
    for (const std::string& word : words) {
      if (waiting != nullptr && waiting->name == "--table") table_ = word;
      if (word.starts_with("--table=")) table_ = word.substr(word.find('=') + 1);
      if (waiting == nullptr && !word.starts_with('-')) pack_ = word;
      waiting = waiting == nullptr && word.starts_with('-') ? find(command, word) : nullptr;
      if (waiting != nullptr && waiting->value.empty()) waiting = nullptr;
    }
    return waiting;
  }

  void offer_value(const OptionUsage& option) {
    const std::string& value = option.value;
    for (const std::string& choice : option.choices) offer(choice);
    if (value == "PACK") {
      for (const std::filesystem::path& folder : shipped_packs())
        offer(folder.filename(), "ships with tariffc");
    }
    const bool names_file = value == "TABLE=FILE" && word_.find('=', lead_.size()) != std::string::npos;
    if (value == "PACK" || value == "DIR") {
      also_ = "folders";
    } else if (value == "FILE" || value == "PATH" || value == "RECORD" || names_file) {
      also_ = "files";
    } else if (!pack_.empty() && option.choices.empty()) {
      try {
        offer_names(compile(files_on_disk(find_pack(pack_))).program, option);
      } catch (const Refusal&) {
        return;  // The command will say what is wrong with the pack, once it is run.
      }
    }
  }

  void offer_names(const Program& program, const OptionUsage& option) {
    const std::string& value = option.value;
    for (const Revision& each : program.revisions) {
      if (value == "REV" || (value == "NAME[@DATE]" && each.proposed)) offer(each.name, each.title);
    }
    if (const size_t comma = word_.rfind(','); comma != std::string::npos) lead_ = word_.substr(0, comma + 1);
    const bool must_be_read = option.name == "--input" || option.name == "--template";
    for (const Table& table : program.tables) {
      if (table.name.empty() || (must_be_read && table.source != none)) continue;
      if (value == "TABLE" || value == "TABLE=FILE") offer(table.name + (value == "TABLE" ? "" : "="));
      for (const std::string& column : program.names_of(table.columns)) {
        if (value == "TABLE.RULE") offer(table.name + "." + column);
        if (value == "A,B" && table.name == table_) offer(column);
      }
    }
  }

  std::string word_;
  std::string lead_;  ///< The part of the word that is settled, such as `--table=`.
  std::string pack_;
  std::string table_;
  std::string also_ = "words";
  std::string offers_;
};

}  // namespace

std::string completion_script(const std::string& shell) {
  return shell == "bash" ? bash_script : shell == "zsh" ? zsh_script : fish_script;
}

std::string complete_line(const std::vector<CommandUsage>& commands, const std::string& line) {
  const std::vector<std::string> words = words_of(line);
  Completion completion(words.back());
  for (const CommandUsage& command : commands) {
    if (words.size() == 2) completion.offer(command.name, command.summary);
    if (words.size() > 2 && words[1] == command.name)
      completion.offer_after(command, {words.begin() + 2, words.end() - 1});
  }
  if (words.size() == 2 && words[1].starts_with('-')) {
    for (const char* flag : {"--help", "--version"}) completion.offer(flag);
  }
  return completion.answer();
}

}  // namespace tariffc::cli
