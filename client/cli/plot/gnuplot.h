#pragma once

#include <array>
#include <string>
#include <string_view>

namespace wolff::cli {

// Okabe and Ito's colours, which colour-blind readers can tell apart, and two more.
inline constexpr std::array kPalette = {0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7,
                                        0xe69f00, 0x56b4e9, 0x6a3d9a, 0x666666};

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
// The same, in as many lines as it needs to fit across the canvas.
std::string GnuplotLines(std::string_view text, const Canvas& canvas);

// Runs the script, and returns the bytes of the picture.
std::string RunGnuplot(const Canvas& canvas, const std::string& script);

}  // namespace wolff::cli
