#pragma once

#include <string>

#include "client/cli/plot/figure.h"
#include "client/cli/plot/gnuplot.h"

namespace wolff::cli {

// The gnuplot commands and data that draw the figure.
std::string FigureScript(const Figure& figure, const Canvas& canvas);

}  // namespace wolff::cli
