#include "client/cli/views/table.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "client/cli/base/text.h"
#include "common/csv.h"

namespace wolff::cli {
namespace {

constexpr int kGap = 2;
constexpr int kMinClippedWidth = 16;

void AlignPoints(std::vector<std::string>& numbers) {
  const auto whole_part = [](const std::string& number) {
    return std::min(number.find_first_of(".(e"), number.size());
  };
  size_t widest = 0;
  for (const std::string& number : numbers) widest = std::max(widest, whole_part(number));
  for (std::string& number : numbers) number.insert(0, widest - whole_part(number), ' ');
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
  if (column.clipped && IsTerminal(Stream::kOutput)) {
    const int room = std::max(kMinClippedWidth, SizeOf(Stream::kOutput).columns - start);
    for (std::string& cell : cells) cell = Shorten(cell, room);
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
