#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "server/spec/keep_series.h"

namespace wolff::server {

// Encodes the samples that one chain's series keeps, in chunks of about `chunk_samples`.
class SeriesWriter {
 public:
  SeriesWriter(KeptSeries kept, int64_t chunk_samples, std::vector<std::string>& chunks)
      : kept_(kept), chunk_samples_(chunk_samples), chunks_(chunks) {}

  // At most `chunk_samples`, of which the first is the chain's sample number `first`.
  void Add(int64_t first, std::span<const std::vector<double>> columns);
  void Flush();

 private:
  KeptSeries kept_;
  int64_t chunk_samples_;
  std::vector<std::string>& chunks_;
  std::vector<std::vector<double>> held_;
};

}  // namespace wolff::server
