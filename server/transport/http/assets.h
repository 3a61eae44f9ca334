#pragma once

#include <optional>
#include <string_view>

namespace wolff::server {

// A file of the web page, by its path below client/web. embed.cmake writes the definition.
std::optional<std::string_view> FindAsset(std::string_view name);

}  // namespace wolff::server
