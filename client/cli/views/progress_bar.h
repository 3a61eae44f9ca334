#pragma once

#include <string>

#include "wolff/v1/job.pb.h"

namespace wolff::cli {

// One line on standard error, redrawn in place and erased at the end. It draws nothing unless that
// is a terminal.
class ProgressBar {
 public:
  ProgressBar();
  ~ProgressBar() { Erase(); }

  bool is_visible() const { return is_visible_; }

  // `trouble`, if any, stands in place of the details.
  void Show(const v1::Job& job, const std::string& trouble = "");
  void Erase();

 private:
  bool is_visible_;
  std::string shown_;
};

}  // namespace wolff::cli
