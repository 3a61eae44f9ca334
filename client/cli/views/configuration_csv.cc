#include "client/cli/views/configuration_csv.h"

#include <algorithm>
#include <charconv>

#include "absl/strings/str_cat.h"
#include "client/cli/base/packed.h"

namespace wolff::cli {

std::string ConfigurationCsv::Convert(const v1::ConfigurationChunk& chunk) {
  std::string text;
  if (components_ == 0) {
    size_.assign(chunk.size().begin(), chunk.size().end());
    sites_per_cell_ = std::max(1, chunk.sites_per_cell());
    components_ = std::max(1, chunk.components());
    text = Header();
  }
  unread_ += chunk.values();
  const std::vector<float> values = Unpack<float>(unread_);
  size_t next = 0;
  for (; next + components_ <= values.size(); ++site_) {
    AppendPlace(text);
    for (int component = 0; component < components_; ++component) {
      char cell[32] = ",";
      text.append(cell, std::to_chars(cell + 1, cell + sizeof cell, values[next++]).ptr);
    }
    text += '\n';
  }
  unread_.erase(0, next * sizeof(float));
  return text;
}

std::string ConfigurationCsv::Header() const {
  std::string header = "site";
  for (size_t axis = 0; axis < size_.size(); ++axis) {
    header += axis < 3 ? std::string{',', "xyz"[axis]} : absl::StrCat(",x", axis + 1);
  }
  if (sites_per_cell_ > 1) header += ",sublattice";
  if (components_ == 1) return header + ",s\n";
  for (int component = 1; component <= components_; ++component) {
    absl::StrAppend(&header, ",s", component);
  }
  return header + "\n";
}

void ConfigurationCsv::AppendPlace(std::string& row) const {
  absl::StrAppend(&row, site_);
  int64_t cell = site_ / sites_per_cell_;
  for (const int64_t side : size_) {
    absl::StrAppend(&row, ",", cell % side);
    cell /= side;
  }
  if (sites_per_cell_ > 1) absl::StrAppend(&row, ",", site_ % sites_per_cell_);
}

}  // namespace wolff::cli
