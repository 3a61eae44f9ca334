#include "client/cli/views/progress_bar.h"

#include <algorithm>

#include "client/cli/base/files.h"
#include "client/cli/base/terminal.h"
#include "client/cli/base/text.h"
#include "client/cli/views/job_view.h"

namespace wolff::cli {
namespace {

std::string Cells(int count, const char* cell, Style style) {
  std::string cells;
  for (int i = 0; i < count; ++i) cells += cell;
  return Styled(cells, style, Stream::kErrors);
}

}  // namespace

ProgressBar::ProgressBar()
    : is_visible_(IsTerminal(Stream::kErrors) && EnvironmentVariable("TERM") != "dumb") {}

void ProgressBar::Show(const v1::Job& job, const std::string& trouble) {
  if (!is_visible_) return;
  const int columns = SizeOf(Stream::kErrors).columns;
  const int width = std::min(30, columns / 4);
  const int done = std::clamp(static_cast<int>(job.progress().fraction() * width), 0, width);
  const std::string details =
      trouble.empty() ? StateName(job.state()) + " " + DescribeProgress(job) : trouble;
  // A line that wraps could not be redrawn.
  const std::string line = Cells(done, HasUnicode() ? "█" : "#", Style::kGreen) +
                           Cells(width - done, HasUnicode() ? "░" : ".", Style::kDim) + " " +
                           Shorten(Printable(details), columns - width - 2);
  if (line != shown_) Print("\r" + line + "\x1b[K", Stream::kErrors);
  shown_ = line;
}

void ProgressBar::Erase() {
  if (!shown_.empty()) Print("\r\x1b[K", Stream::kErrors);
  shown_.clear();
}

}  // namespace wolff::cli
