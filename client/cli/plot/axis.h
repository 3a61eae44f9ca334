#pragma once

#include <vector>

#include "client/cli/plot/figure.h"

namespace wolff::cli {

// An axis with its ends settled.
struct Scale {
  double min = 0;
  double max = 1;
  bool logarithmic = false;

  // 0 at the lower end, and 1 at the upper.
  double Fraction(double value) const;

  // For a logarithmic axis too short for powers of ten alone; else empty.
  std::vector<double> Ticks() const;

  // For a linear axis so many characters long: a round step at which the labels stay apart.
  double TickStep(double characters) const;
};

// Both fit the figure's points with a margin, where the figure leaves an end open.
Scale HorizontalScale(const Figure& figure);
Scale VerticalScale(const Figure& figure, const Scale& horizontal);

}  // namespace wolff::cli
