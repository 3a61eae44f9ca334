// Each line of the input is a flag's name, a space and its text. This reaches the readers of lists
// and formulas sooner than a job file does.

#include <cstdint>

#include "tests/fuzz/checks.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace wolff::server;
  // The protocol lets only valid UTF-8 through.
  std::string text;
  for (std::string_view rest(reinterpret_cast<const char*>(data), size); !rest.empty();) {
    AppendCharacter(TakeCharacter(rest), text);
  }
  wolff::v1::ParseSpecRequest request;
  for (const std::string_view line : SplitAt(text, "\n")) {
    const size_t space = line.find(' ');
    if (space == line.npos) continue;
    (*request.mutable_settings())[std::string(line.substr(0, space))].set_string_value(
        std::string(line.substr(space + 1)));
  }
  CheckParseRequest(request);
  return 0;
}
