#pragma once

#include <string>

namespace wolff {

// Text as one cell, quoted as in RFC 4180. A spreadsheet will not take it for a formula, nor a
// reader for a comment.
std::string CsvText(std::string text);

}  // namespace wolff
