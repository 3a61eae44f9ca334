#pragma once

#include <string>
#include <utility>
#include <vector>

#include "client/cli/base/terminal.h"

namespace wolff::cli {

// Rows of users' text, made safe for a terminal or a spreadsheet on the way out.
class Table {
 public:
  // kPoint lines numbers up on their decimal points.
  enum class Align { kLeft, kRight, kPoint };

  struct Column {
    std::string title;
    Align align = Align::kLeft;
    // For a last column: break its text at spaces where it would pass the terminal's edge.
    bool wrapped = false;
  };

  struct Cell {
    Cell(std::string cell_text, Style cell_style = Style::kPlain)  // NOLINT: rows are lists of text
        : text(std::move(cell_text)), style(cell_style) {}
    std::string text;
    Style style;
  };
  using Row = std::vector<Cell>;

  explicit Table(std::vector<Column> columns) : columns_(std::move(columns)) {}

  // With a cell for each column.
  void Add(Row row) { rows_.push_back(std::move(row)); }

  // Leaves out columns with nothing in them, and the heading if no column has a title.
  std::string ToText() const;
  std::string ToCsv() const;

  // Of ToText, in columns.
  int Width() const;

 private:
  struct LaidOutColumn {
    std::vector<std::string> lines;
    int width = 0;
  };

  // The column's title and cells, padded to one width; nothing if it is empty. It begins at
  // column `start` of the screen.
  LaidOutColumn LayOutColumn(size_t index, int start) const;

  std::vector<Column> columns_;
  std::vector<Row> rows_;
};

}  // namespace wolff::cli
