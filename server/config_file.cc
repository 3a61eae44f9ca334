#include <toml++/toml.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <iterator>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "common/status_macros.h"
#include "server/base/text.h"
#include "server/config.h"
#include "server/spec/text.h"

namespace wolff::server {
namespace {

// As it would follow a flag.
std::optional<std::string> FlagText(const toml::node& node) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* integer = node.as_integer()) return absl::StrCat(integer->get());
  if (const auto* real = node.as_floating_point()) return absl::StrFormat("%.15g", real->get());
  if (const auto* truth = node.as_boolean()) return truth->get() ? "true" : "false";
  return std::nullopt;
}

absl::Status ApplyValue(const std::string& key, const toml::node& node,
                        const std::filesystem::path& folder, Config& config) {
  const std::span<const Setting> settings = Settings();
  const auto setting = std::find_if(settings.begin(), settings.end(),
                                    [&](const Setting& known) { return key == known.key; });
  if (setting == settings.end()) {
    const auto name = [](std::string* out, const Setting& known) { out->append(known.key); };
    return absl::InvalidArgumentError(absl::StrCat("there is no setting ", JsonString(key),
                                                   "; choose from ",
                                                   absl::StrJoin(settings, ", ", name)));
  }
  std::optional<std::string> text = FlagText(node);
  if (!text) return absl::InvalidArgumentError(key + ": must be one value, not a list or a date");
  if (text->find("\uFFFD") != std::string::npos) {
    return absl::InvalidArgumentError(
        key + ": has a character that is not UTF-8; save the file as UTF-8");
  }
  const std::string_view kind = setting->value_name == nullptr ? "" : setting->value_name;
  if ((kind == "FILE" || kind == "DIR") && !text->empty()) text = (folder / *text).string();
  return ApplySetting(*setting, *text, config);
}

absl::Status ApplyTable(const toml::table& table, const std::string& prefix,
                        const std::filesystem::path& file, Config& config) {
  for (const auto& [name, node] : table) {
    const std::string key =
        prefix + absl::StrReplaceAll(absl::AsciiStrToLower(std::string(name.str())), {{"-", "_"}});
    if (const toml::table* inner = node.as_table()) {
      WOLFF_RETURN_IF_ERROR(ApplyTable(*inner, key + "_", file, config));
    } else if (const absl::Status status = ApplyValue(key, node, file.parent_path(), config);
               !status.ok()) {
      return absl::InvalidArgumentError(
          absl::StrCat(file.string(), ", line ", node.source().begin.line, ": ", status.message()));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ApplyConfigFile(const std::string& path, Config& config) {
  if (std::error_code error; !std::filesystem::is_regular_file(path, error)) {
    return absl::InvalidArgumentError("config: there is no file " + path);
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) return absl::ErrnoToStatus(errno, "config: cannot read " + path);
  const absl::StatusOr<DecodedText> decoded =
      DecodeText(std::string(std::istreambuf_iterator<char>(file), {}));
  if (!decoded.ok()) {
    return absl::InvalidArgumentError(absl::StrCat(path, ": ", decoded.status().message()));
  }
  try {
    return ApplyTable(toml::parse(decoded->text), "", path, config);
  } catch (const toml::parse_error& error) {
    return absl::InvalidArgumentError(absl::StrCat(path, ", line ", error.source().begin.line, ": ",
                                                   std::string(error.description())));
  }
}

}  // namespace wolff::server
