#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "client/cli/plot/gnuplot.h"
#include "wolff/v1/results.pb.h"

namespace wolff::cli {

// A picture of one plane of a lattice, with a pixel for each site. The sites of a unit cell stand
// side by side.
class Snapshot {
 public:
  // Takes a whole configuration: the first chunk, with the values of all.
  explicit Snapshot(const v1::ConfigurationChunk& plane);

  std::string Draw(const Canvas& canvas, const std::string& title) const;

  using Colour = std::array<uint8_t, 3>;

 private:
  const Colour& At(int64_t x, int64_t y) const { return pixels_[y * width_ + x]; }
  std::string AsCharacters() const;
  std::string AsScript(const std::string& quoted_title) const;

  int64_t sites_per_cell_;
  int64_t width_;
  int64_t height_;
  std::vector<Colour> pixels_;
};

}  // namespace wolff::cli
