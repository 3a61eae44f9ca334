#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "wolff/v1/results.pb.h"

namespace wolff::cli {

// Turns a streamed configuration into CSV with a row for each site: its number, cell and spin.
class ConfigurationCsv {
 public:
  // The text for the sites that this part completes, after the header if it is the first.
  std::string Convert(const v1::ConfigurationChunk& chunk);

 private:
  std::string Header() const;
  void AppendPlace(std::string& row) const;

  std::vector<int64_t> size_;
  int sites_per_cell_ = 1;
  int components_ = 0;
  int64_t site_ = 0;
  std::string unread_;
};

}  // namespace wolff::cli
