#pragma once

// The server's warnings are sentences, each led by a fixed code and a colon.

#include <google/protobuf/repeated_field.h>

#include <map>
#include <string>
#include <vector>

namespace wolff::cli {

using Warnings = google::protobuf::RepeatedPtrField<std::string>;

// "drifting too_short".
std::string WarningCodes(const Warnings& warnings);

// A paragraph that starts with "warning:".
std::string WarningParagraph(const std::string& warning);
std::string WarningParagraphs(const Warnings& warnings);

// Gives each kind of warning once, with the runs that have it, so that a sweep stays readable.
class WarningDigest {
 public:
  // In order of the runs.
  void Add(int run, const Warnings& warnings);
  std::string ToText() const;

 private:
  struct Kind {
    std::string first_warning;
    bool all_alike = true;
    std::vector<int> runs;
  };
  std::map<std::string, Kind> kinds_;
};

}  // namespace wolff::cli
