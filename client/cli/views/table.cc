#include "client/cli/views/table.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "client/cli/base/text.h"
#include "common/csv.h"

namespace wolff::cli {
namespace {

constexpr int kGap = 2;
constexpr int kMinWrappedWidth = 30;
constexpr int kOverflowIndent = 4;

void AlignPoints(std::vector<std::string>& numbers) {
  const auto whole_part = [](const std::string& number) {
    return std::min(number.find_first_of(".(e"), number.size());
  };
  size_t widest = 0;
  for (const std::string& number : numbers) widest = std::max(widest, whole_part(number));
  for (std::string& number : numbers) number.insert(0, widest - whole_part(number), ' ');
}

// On lines of its own, if its column leaves too little room.
std::string WrapCell(const std::string& cell, int start) {
  const int screen = SizeOf(Stream::kOutput).columns;
  if (start + DisplayWidth(cell) <= screen) return cell;
  if (screen - start >= kMinWrappedWidth) return Wrap(cell, start, screen);
  return "\n" + std::string(kOverflowIndent, ' ') + Wrap(cell, kOverflowIndent, screen);
}

std::string CsvCell(const std::string& text) { return CsvText(Printable(text)); }

}  // namespace

Table::LaidOutColumn Table::LayOutColumn(size_t index, int start) const {
  const Column& column = columns_[index];
  std::vector<std::string> cells;
  cells.reserve(rows_.size() + 1);
  for (const Row& row : rows_) cells.push_back(Printable(row[index].text));
  if (std::ranges::all_of(cells, &std::string::empty)) return {};
  if (column.align == Align::kPoint) AlignPoints(cells);
  if (column.wrapped && IsTerminal(Stream::kOutput)) {
    for (std::string& cell : cells) cell = WrapCell(cell, start);
  }
  cells.insert(cells.begin(), Printable(column.title));

  int width = 0;
  for (const std::string& cell : cells) width = std::max(width, DisplayWidth(cell));
  for (size_t line = 0; line < cells.size(); ++line) {
    const std::string padding(width - DisplayWidth(cells[line]), ' ');
    const std::string text =
        Styled(cells[line], line == 0 ? Style::kBold : rows_[line - 1][index].style);
    cells[line] = column.align == Align::kRight ? padding + text : text + padding;
  }
  return {cells, width};
}

int Table::Width() const {
  int width = 0;
  for (size_t index = 0; index < columns_.size(); ++index) {
    const LaidOutColumn column = LayOutColumn(index, width);
    if (!column.lines.empty()) width += column.width + kGap;
  }
  return width - kGap;
}

std::string Table::ToText() const {
  std::vector<std::string> lines(rows_.size() + 1);
  int start = 0;
  for (size_t index = 0; index < columns_.size(); ++index) {
    const LaidOutColumn column = LayOutColumn(index, start);
    if (column.lines.empty()) continue;
    start += column.width + kGap;
    for (size_t line = 0; line < lines.size(); ++line) {
      lines[line] += column.lines[line] + std::string(kGap, ' ');
    }
  }
  if (std::ranges::all_of(columns_, &std::string::empty, &Column::title)) {
    lines.erase(lines.begin());
  }
  for (std::string& line : lines) absl::StripTrailingAsciiWhitespace(&line);
  return absl::StrJoin(lines, "\n") + "\n";
}

std::string Table::ToCsv() const {
  std::string csv = absl::StrJoin(
      columns_, ",", [](std::string* out, const Column& column) { *out += CsvCell(column.title); });
  for (const Row& row : rows_) {
    csv += "\n" + absl::StrJoin(row, ",", [](std::string* out, const Cell& cell) {
             *out += CsvCell(cell.text);
           });
  }
  return csv + "\n";
}

}  // namespace wolff::cli
