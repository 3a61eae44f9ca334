#include "client/cli/plot/gnuplot.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "client/cli/arguments/arguments.h"
#include "client/cli/base/failure.h"
#include "client/cli/base/files.h"
#include "client/cli/base/interrupt.h"
#include "client/cli/base/terminal.h"
#include "client/cli/base/text.h"
#include "common/process.h"

namespace wolff::cli {
namespace {

constexpr char kDefaultColour[] = "\x1b[0;39m";

int Hundredths(const std::string& inches) {
  const double value = ParseNumber(inches, "figure-size");
  if (value < 2 || value > 40) Refuse("--figure-size: each side must be from 2 to 40 inches");
  return static_cast<int>(100 * value);
}

std::string SetTerminal(const Canvas& canvas) {
  const int width = canvas.width;
  const int height = canvas.height;
  switch (canvas.format) {
    case Canvas::Format::kPng:
      return absl::StrFormat(
          "pngcairo size %d,%d font 'sans,10' fontscale 2 linewidth 2 "
          "pointscale 2",
          2 * width, 2 * height);
    case Canvas::Format::kSvg:
      return absl::StrFormat("svg size %d,%d font 'sans-serif,13' background 'white'", width,
                             height);
    case Canvas::Format::kPdf:
      return absl::StrFormat("pdfcairo size %gin,%gin font 'sans,14' pointscale 0.6", width / 100.0,
                             height / 100.0);
    case Canvas::Format::kTerminal:
      break;
  }
  return absl::StrFormat("dumb nofeed size %d,%d %s", width, height,
                         HasColour(Stream::kOutput) ? "ansi" : "mono");
}

std::string WithoutMargins(const std::string& characters) {
  std::string trimmed;
  for (const absl::string_view line : absl::StrSplit(characters, '\n')) {
    const std::string uncoloured = absl::StrReplaceAll(line, {{kDefaultColour, ""}});
    if (absl::StripAsciiWhitespace(uncoloured).empty()) continue;
    absl::StrAppend(&trimmed, absl::StripTrailingAsciiWhitespace(line), "\n");
  }
  return trimmed + (HasColour(Stream::kOutput) ? kDefaultColour : "");
}

}  // namespace

Canvas Canvas::For(const std::string& path, const std::string& inches) {
  if (path == "-") {
    const TerminalSize size = SizeOf(Stream::kOutput);
    return {Format::kTerminal, std::clamp(size.columns - 1, 40, 130),
            std::clamp(size.rows - 3, 16, 36)};
  }
  const std::string extension = Extension(path);
  if (extension != "png" && extension != "svg" && extension != "pdf") {
    Refuse("--output: '", path, "' must end in .png, .svg or .pdf, or be - for the terminal; ",
           "--table writes the numbers");
  }
  const std::vector<std::string> sides = absl::StrSplit(inches.empty() ? "6.4x4.4" : inches, 'x');
  if (sides.size() != 2) Refuse("--figure-size: must be such as 6x4, in inches");
  return {extension == "png" ? Format::kPng : (extension == "svg" ? Format::kSvg : Format::kPdf),
          Hundredths(sides[0]), Hundredths(sides[1])};
}

// Quotes alone are not enough: gnuplot runs `commands` inside double ones, and misreads a single-
// quoted string that starts with a quote. Octal escapes are decoded after both.
std::string GnuplotString(std::string_view text) {
  std::string literal = "\"";
  for (const unsigned char c : Printable(text)) {
    if (absl::ascii_isalnum(c) || c == ' ') {
      literal += static_cast<char>(c);
    } else {
      absl::StrAppendFormat(&literal, "\\0%03o", c);
    }
  }
  return literal + "\"";
}

std::string GnuplotLines(std::string_view text, const Canvas& canvas) {
  constexpr int kHundredthsPerLetter = 10;
  const int width = canvas.is_terminal() ? canvas.width - 8 : canvas.width / kHundredthsPerLetter;
  const std::string printable = Printable(text);
  if (DisplayWidth(printable) <= width) return GnuplotString(text);
  const std::vector<std::string> lines = absl::StrSplit(Wrap(printable, 0, width), '\n');
  return absl::StrJoin(lines, R"(."\n".)", [](std::string* out, const std::string& line) {
    *out += GnuplotString(line);
  });
}

std::string RunGnuplot(const Canvas& canvas, const std::string& script) {
  const auto unless_interrupted = [] {
    ThrowIfInterrupted();
    return false;
  };
  const absl::StatusOr<ProgramOutcome> gnuplot = RunProgram(
      {"gnuplot", "--default-settings"},
      "set encoding utf8\nset terminal " + SetTerminal(canvas) + "\n" + script, unless_interrupted);
  ThrowIfInterrupted();
  if (absl::IsNotFound(gnuplot.status())) {
    Fail(ExitCode::kFailed, "drawing needs gnuplot: install it (Debian: gnuplot-nox), ",
         "or get the numbers with --table -");
  }
  if (!gnuplot.ok()) Fail(ExitCode::kFailed, gnuplot.status().message());
  if (gnuplot->exit_code != 0) {
    Fail(ExitCode::kFailed, "gnuplot failed:\n", absl::StripAsciiWhitespace(gnuplot->errors));
  }
  return canvas.is_terminal() ? WithoutMargins(gnuplot->output) : gnuplot->output;
}

}  // namespace wolff::cli
