#include "client/cli/base/terminal.h"

#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include <cstdio>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cli/base/files.h"
#include "client/cli/base/interrupt.h"
#include "client/cli/base/text.h"

namespace wolff::cli {

bool IsTerminal(Stream stream) { return isatty(static_cast<int>(stream)) == 1; }

bool HasColour(Stream stream) {
  return IsTerminal(stream) && EnvironmentVariable("NO_COLOR").empty() &&
         EnvironmentVariable("TERM") != "dumb";
}

bool HasUnicode() {
  for (const char* variable : {"LC_ALL", "LC_CTYPE", "LANG"}) {
    const std::string locale = absl::AsciiStrToLower(EnvironmentVariable(variable));
    if (!locale.empty()) return absl::StrContains(locale, "utf");
  }
  return false;
}

TerminalSize SizeOf(Stream stream) {
  winsize size = {};
  if (ioctl(static_cast<int>(stream), TIOCGWINSZ, &size) != 0 || size.ws_col == 0) return {};
  return {size.ws_col, size.ws_row};
}

std::string Styled(std::string_view text, Style style, Stream stream) {
  if (style == Style::kPlain || !HasColour(stream)) return std::string(text);
  return absl::StrCat("\x1b[", static_cast<int>(style), "m", std::string(text), "\x1b[0m");
}

void Print(std::string_view text, Stream stream) {
  if (stream == Stream::kOutput) {
    WriteFile("-", text);
  } else {
    std::fwrite(text.data(), 1, text.size(), stderr);
  }
}

void Note(std::string_view text) { Print(Printable(text) + "\n", Stream::kErrors); }

void Warn(std::string_view text) {
  Print(Styled("warning: ", Style::kYellow, Stream::kErrors), Stream::kErrors);
  Note(text);
}

bool CanPrompt() { return isatty(STDIN_FILENO) == 1; }

std::string Prompt(std::string_view question, Echo echo) {
  termios before = {};
  const bool hide = echo == Echo::kOff && tcgetattr(STDIN_FILENO, &before) == 0;
  if (hide) {
    termios hidden = before;
    hidden.c_lflag = (hidden.c_lflag & ~ECHO) | ECHONL;
    tcsetattr(STDIN_FILENO, TCSANOW, &hidden);
  }
  if (CanPrompt()) Print(Printable(question), Stream::kErrors);
  std::string answer;
  for (int c = std::getchar(); c != EOF && c != '\n'; c = std::getchar()) {
    answer += static_cast<char>(c);
  }
  if (hide) tcsetattr(STDIN_FILENO, TCSANOW, &before);
  ThrowIfInterrupted();
  absl::StripAsciiWhitespace(&answer);
  return answer;
}

}  // namespace wolff::cli
