#pragma once

#include <string>
#include <string_view>

namespace wolff::cli {

// What a picture is drawn on.
struct Canvas {
  enum class Format { kTerminal, kPng, kSvg, kPdf };

  Format format = Format::kTerminal;
  // In characters on a terminal, and else in hundredths of an inch.
  int width = 0;
  int height = 0;

  // By the file's extension; "-" is the terminal. `inches` is such as "6x4", or empty.
  static Canvas For(const std::string& path, const std::string& inches);

  bool is_terminal() const { return format == Format::kTerminal; }
};

// A string literal that gnuplot reads as exactly this text, whatever is in it.
std::string GnuplotString(std::string_view text);

// Runs the script, and returns the bytes of the picture.
std::string RunGnuplot(const Canvas& canvas, const std::string& script);

}  // namespace wolff::cli
