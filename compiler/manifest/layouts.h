// Reads a `[layouts.NAME]` section of pack.toml, and holds it against its table.
#pragma once

#include "compiler/manifest/settings.h"

namespace tariffc {

/// Nothing if the section names no table.
std::optional<Layout> read_layout(const Program& program, Settings& settings, const toml::key& name,
                                  const toml::table& section, const std::string& prefix);

}  // namespace tariffc
