#pragma once

// Results go to standard output, and talk about them to standard error.

#include <string>
#include <string_view>

namespace wolff::cli {

enum class Stream { kOutput = 1, kErrors = 2 };

// ANSI colour codes.
enum class Style { kPlain = 0, kBold = 1, kDim = 2, kRed = 31, kGreen = 32, kYellow = 33 };

bool IsTerminal(Stream stream);

// False in a pipe, on a dumb terminal, and with NO_COLOR set.
bool HasColour(Stream stream);

// Whether the user's locale can show more than ASCII.
bool HasUnicode();

struct TerminalSize {
  int columns = 100;
  int rows = 30;
};
TerminalSize SizeOf(Stream stream);

std::string Styled(std::string_view text, Style style, Stream stream = Stream::kOutput);

// Writes as it is: the caller makes users' text Printable.
void Print(std::string_view text, Stream stream = Stream::kOutput);

// One line on standard error.
void Note(std::string_view text);
void Warn(std::string_view text);

bool CanPrompt();

// Reads a line of standard input, after asking for it if that is a terminal.
enum class Echo { kOn, kOff };
std::string Prompt(std::string_view question, Echo echo = Echo::kOn);

}  // namespace wolff::cli
