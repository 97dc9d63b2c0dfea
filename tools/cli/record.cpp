#include "tools/cli/record.h"

#include <fmt/core.h>
#include <openssl/evp.h>

#include <fstream>

#include "runtime/time/stamp.h"
#include "tools/cli/version.h"

namespace tariffc::cli {
namespace {

using Take = std::function<void(std::string_view)>;

std::string digest(const std::function<void(const Take&)>& feed) {
  const std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> state(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  if (EVP_DigestInit(state.get(), EVP_sha256()) == 0)
    throw Refusal(error(Code::internal, "OpenSSL offers no SHA-256"));
  feed([&](std::string_view piece) { EVP_DigestUpdate(state.get(), piece.data(), piece.size()); });
  std::array<unsigned char, 32> bytes{};
  EVP_DigestFinal(state.get(), bytes.data(), nullptr);
  std::string text;
  for (const unsigned char byte : bytes) text += fmt::format("{:02x}", byte);
  return text;
}

std::string digest_of_file(const std::string& path) {
  return digest([&](const Take& take) {
    std::ifstream file(path, std::ios::binary);
    std::string piece(size_t{256} << 10, '\0');
    while (file.read(piece.data(), std::ssize(piece)).gcount() > 0)
      take({piece.data(), static_cast<size_t>(file.gcount())});
  });
}

}  // namespace

std::string digest_of_text(std::string_view text) {
  return digest([&](const Take& take) { take(text); });
}

std::string digest_of_draft(Draft& draft) {
  return digest([&](const Take& take) { draft.read(take); });
}

Json digest_of_input(const Input& input) {
  return input.can_be_read_twice() ? Json(digest_of_file(input.name)) : Json();
}

Json record_of(const Program& program, const Options& options, const Request& request, const Outcome& outcome,
               const std::vector<std::pair<std::string, std::string>>& outputs) {
  Json record{{"format", record_format},
              {"engine", engine_version()},
              {"tzdata", or_null(tzdata_version())},
              {"directory", std::filesystem::current_path().string()},
              {"pack", {{"name", program.name}, {"path", options.pack}}},
              {"options",
               {{"table", or_null(options.table)},
                {"columns", options.columns},
                {"known_at", or_null(options.known_at)},
                {"with", options.with},
                {"as_of", or_null(options.as_of)},
                {"keep_going", options.keep_going},
                {"format", options.format.empty() ? "csv" : options.format}}}};
  for (const char* list : {"revisions", "rules", "inputs", "outputs"}) record[list] = Json::array();
  for (const int32_t id : outcome.revisions_used) {
    const Revision& revision = program.revisions[id];
    record["revisions"].push_back({{"name", revision.name},
                                   {"effective", or_null(revision.effective)},
                                   {"issued", or_null(revision.issued)},
                                   {"proposed", revision.proposed},
                                   {"assumed", or_null(revision.assumed)}});
  }
  for (const SourceFile& file : program.sources) {
    record["rules"].push_back(
        {{"path", file.path},
         {"sha256", file.in_library ? digest_of_text(file.text) : digest_of_file(file.path)}});
  }
  for (const Input& input : request.inputs) {
    // An archive is recorded once, for all its members.
    if (!input.is_first_part) continue;
    Json entry{{"table", program.tables[input.table].name},
               {"path", input.name},
               {"sha256", digest_of_input(input)}};
    if (!input.chosen_part.empty()) entry["part"] = input.chosen_part;
    record["inputs"].push_back(std::move(entry));
  }
  for (const auto& [name, sha256] : outputs)
    record["outputs"].push_back({{"path", name}, {"sha256", sha256}});
  record["findings"] = outcome.findings.size();
  record["errors"] = outcome.errors.size();
  return record;
}

}  // namespace tariffc::cli
