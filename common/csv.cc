#include "common/csv.h"

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

namespace wolff {

std::string CsvText(std::string text) {
  double number = 0;
  if (text.find_first_of("=+-@\t\r") == 0 && !absl::SimpleAtod(text, &number)) text.insert(0, "'");
  // In some locales a spreadsheet splits at semicolons.
  if (text.find_first_of(",;\"#\r\n") == std::string::npos) return text;
  return absl::StrCat("\"", absl::StrReplaceAll(text, {{"\"", "\"\""}}), "\"");
}

}  // namespace wolff
