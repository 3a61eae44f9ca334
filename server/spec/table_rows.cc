#include "server/spec/table_rows.h"

#include <algorithm>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "common/status_macros.h"
#include "server/spec/errors.h"
#include "server/spec/limits.h"
#include "server/spec/numbers.h"
#include "server/spec/text.h"

namespace wolff::server {
namespace {

using Cells = std::vector<std::string_view>;

constexpr std::string_view kBlanks = " \t\f\v";

// Where a comment starts, or the line's length. Within a line it needs a blank before it, so
// that 50% and a spreadsheet's #N/A are refused rather than cut.
size_t CommentStart(std::string_view line) {
  for (size_t i = 0; i < line.size(); ++i) {
    const bool at_word = i == 0 || absl::ascii_isblank(line[i - 1]) || (i == 1 && line[0] == '"');
    const bool marker = line[i] == '#' || line[i] == '%' || line[i] == '!' ||
                        (line[i] == '/' && line.substr(i).starts_with("//"));
    const bool cell_error = i > 0 && line[i] == '#' && i + 2 < line.size() &&
                            absl::ascii_isupper(line[i + 1]) && !absl::ascii_islower(line[i + 2]);
    if (marker && at_word && !cell_error) return i;
  }
  return line.size();
}

// What separates cells, besides blanks. Beside another separator, a comma is part of a number.
char SeparatorOf(std::string_view line) {
  if (line.find(';') != line.npos) return ';';
  if (line.find('|') != line.npos) return '|';
  line = Trimmed(line);
  for (size_t i = line.find_first_of(" \t"); i != line.npos; i = line.find_first_of(" \t", i)) {
    const char before = line[i - 1];
    i = line.find_first_not_of(" \t", i);
    if (absl::ascii_isdigit(before) && (absl::ascii_isdigit(line[i]) || line[i] == '-')) return ';';
  }
  return ',';
}

// Python prints a row as (0, 1, 0.5). Brackets elsewhere stay, since (0.5) may mean -0.5.
std::string_view WithoutRowBrackets(std::string_view line) {
  const size_t start = line.find_first_not_of(" \t([");
  const size_t end = line.find_last_not_of(" \t)],");
  if (start == line.npos || end == line.npos || end < start) return line;
  const std::string_view inside = line.substr(start, end + 1 - start);
  const bool bracketed = line.find_first_of("([") < start;
  return bracketed && Trimmed(inside).find_first_of(" \t,") != line.npos ? inside : line;
}

// Keeps empty cells between separators. Returns whether it dropped any at the end.
bool SplitCells(std::string_view line, Cells& cells) {
  line = WithoutRowBrackets(line);
  const char separator = SeparatorOf(line);
  const auto ends_cell = [&](char c) { return c == separator || kBlanks.find(c) != kBlanks.npos; };
  cells.clear();
  bool expects_cell = true;
  for (size_t i = 0; i < line.size();) {
    if (ends_cell(line[i])) {
      if (line[i] == separator && std::exchange(expects_cell, true)) cells.emplace_back();
      ++i;
      continue;
    }
    const bool quoted = line[i] == '"' || line[i] == '\'';
    const size_t end = quoted
                           ? std::min(line.find(line[i], i + 1), line.size())
                           : std::find_if(line.begin() + i, line.end(), ends_cell) - line.begin();
    cells.push_back(Trimmed(line.substr(i + quoted, end - i - quoted)));
    expects_cell = false;
    i = end + quoted;
  }
  const bool ends_empty = expects_cell || cells.back().empty();
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return ends_empty;
}

// A first row with one mistyped number must not pass for a title.
bool IsTitle(const Cells& cells) {
  size_t numbers = 0;
  size_t words = 0;
  for (const std::string_view cell : cells) {
    if (cell.empty()) continue;
    const bool numeric =
        TryNumber(absl::StrReplaceAll(std::string(cell), {{",", "."}})).has_value();
    ++(numeric ? numbers : words);
  }
  // A lone cell of mostly digits, such as (0.5) or 0.5-, is a bad number, unless it is a date.
  const auto count = [&](auto test) {
    return std::count_if(cells[0].begin(), cells[0].end(), test);
  };
  const bool date = count([](char c) { return c == '-' || c == '/' || c == '.'; }) == 2 &&
                    absl::ascii_isdigit(cells[0].back());
  if (cells.size() == 1 && !date && count(absl::ascii_isdigit) > count(absl::ascii_isalpha))
    return false;
  const bool starts_with_word = count(absl::ascii_isalpha) > 3;
  return numbers == 0 || (words >= 2 && words >= numbers) || starts_with_word;
}

bool IsRemarksName(std::string_view name) {
  const std::string lower = LowerCase(name);
  return lower == "note" || lower == "notes" || lower == "comment" || lower == "comments" ||
         lower == "remarks" || lower == "label";
}

// Takes a table's lines one by one.
class RowCollector {
 public:
  // Growing would copy the numbers. Room that is never filled takes no memory.
  explicit RowCollector(std::string_view text) {
    rows_.numbers.reserve(std::min<size_t>(text.size() / 2 + 1, 4 * kMaxTableRows));
    rows_.lines.reserve(std::min<size_t>(text.size() / 2 + 1, kMaxTableRows));
  }

  absl::Status AddLine(std::string_view line, uint32_t number) {
    if (std::ssize(line) > kMaxTableLineBytes) {
      return BadInput("is longer than ", kMaxTableLineBytes,
                      " bytes; put each row on its own line");
    }
    if (std::any_of(line.begin(), line.end(), [](char c) { return c == '{' || c & 0x80; })) {
      // NetworkX writes an edge's weight as a dictionary.
      plain_ = absl::StrReplaceAll(PlainSymbols(line), {{"{}", ""}, {"{'weight':", ""}, {"}", ""}});
      line = plain_;
    }
    const size_t comment = CommentStart(line);
    const bool ends_empty = SplitCells(line.substr(0, comment), cells_);
    if (remarks_ && cells_.size() > *remarks_ && TryNumber(cells_[*remarks_ - 1])) {
      cells_.resize(*remarks_);
    }
    if (!rows_.lines.empty()) return cells_.empty() ? absl::OkStatus() : AddRow(number);
    if (cells_.empty()) {
      AddComment(line.substr(comment));
    } else if (IsTitle(cells_)) {
      AddTitleRow(line);
    } else {
      return AddFirstRow(number, line, ends_empty);
    }
    return absl::OkStatus();
  }

  TableRows Take() { return std::move(rows_); }

 private:
  // numpy writes the header as a comment.
  void AddComment(std::string_view comment) {
    SplitCells(comment.substr(std::min(comment.find_first_not_of("#%!/"), comment.size())), cells_);
    if (!cells_.empty() && IsTitle(cells_)) KeepTitle();
  }

  void AddTitleRow(std::string_view line) {
    remarks_.reset();
    const bool has_columns = line.find_first_of(",;\t") != line.npos;
    if (has_columns && cells_.size() > 2 && IsRemarksName(cells_.back())) {
      cells_.pop_back();
      remarks_ = cells_.size();
    }
    KeepTitle();
  }

  void KeepTitle() {
    constexpr size_t kTitlesKept = 8;
    if (titles_.size() == kTitlesKept) titles_.erase(titles_.begin());
    titles_.emplace_back(cells_.begin(), cells_.end());
  }

  absl::Status AddFirstRow(uint32_t number, std::string_view line, bool ends_empty) {
    const size_t names = titles_.empty() ? 0 : titles_.back().size();
    if (ends_empty && names == cells_.size() + 1) {
      return BadInput("the column ", InQuotes(titles_.back()[cells_.size()]), " has no number");
    }
    // R's write.table quotes a row's own number, and gives that column no name.
    if (names + 1 == cells_.size() && names > 0 && line.starts_with('"') && !line.ends_with('"')) {
      titles_.back().emplace(titles_.back().begin());
    }
    while (cells_[margin_].empty()) ++margin_;
    rows_.columns = cells_.size() - margin_;
    for (const std::vector<std::string>& title : titles_) {
      if (title.size() == cells_.size()) rows_.header.assign(title.begin() + margin_, title.end());
    }
    return AddRow(number);
  }

  absl::Status AddRow(uint32_t number) {
    if (std::ssize(rows_.lines) == kMaxTableRows || std::ssize(rows_.numbers) > 4 * kMaxTableRows) {
      return BadInput("a table may have at most ", kMaxTableRows, " rows and ", 4 * kMaxTableRows,
                      " numbers");
    }
    const size_t before = rows_.numbers.size();
    for (size_t i = 0; i < cells_.size(); ++i) {
      if (i < margin_ && cells_[i].empty()) continue;
      WOLFF_ASSIGN_OR_RETURN(rows_.numbers.emplace_back(), ReadNumber(cells_[i]));
    }
    if (const int count = rows_.numbers.size() - before; count != rows_.columns) {
      return BadInput("has ", count, " numbers, but line ", rows_.lines[0], " has ", rows_.columns,
                      "; give every row as many, with a point and no comma in decimals");
    }
    rows_.lines.push_back(number);
    return absl::OkStatus();
  }

  TableRows rows_;
  std::vector<std::vector<std::string>> titles_;
  // Where the header's last column starts, if it is one of remarks.
  std::optional<size_t> remarks_;
  // Empty columns on the left, as a spreadsheet leaves them.
  size_t margin_ = 0;
  // Kept between lines for their storage.
  Cells cells_;
  std::string plain_;
};

}  // namespace

absl::StatusOr<TableRows> ReadTableRows(std::string bytes) {
  WOLFF_ASSIGN_OR_RETURN(const DecodedText file, DecodeText(bytes));
  std::string().swap(bytes);
  RowCollector collector(file.text);
  std::string_view rest = file.text;
  for (uint32_t number = 1; !rest.empty(); ++number) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    if (const absl::Status status = collector.AddLine(line, number); !status.ok()) {
      return ErrorAt(absl::StrCat("line ", number), status);
    }
  }
  TableRows rows = collector.Take();
  if (rows.lines.empty()) {
    return BadInput("the file has no row of numbers; number the sites, and separate the columns ",
                    "with blanks, commas or semicolons");
  }
  return rows;
}

}  // namespace wolff::server
