#include "client/cli/views/warnings.h"

#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/cli/base/terminal.h"
#include "client/cli/base/text.h"

namespace wolff::cli {
namespace {

std::string CodeOf(const std::string& warning) { return warning.substr(0, warning.find(':')); }

}  // namespace

std::string WarningCodes(const Warnings& warnings) {
  std::set<std::string> codes;
  for (const std::string& warning : warnings) codes.insert(CodeOf(warning));
  return absl::StrJoin(codes, " ");
}

std::string WarningParagraph(const std::string& warning) {
  const std::string label = "warning: ";
  const std::string text = Printable(absl::StrReplaceAll(warning, {{"\n", "; "}}));
  return Styled(label, Style::kYellow) +
         (IsTerminal(Stream::kOutput)
              ? Wrap(text, static_cast<int>(label.size()), SizeOf(Stream::kOutput).columns)
              : text) +
         "\n";
}

std::string WarningParagraphs(const Warnings& warnings) {
  std::string text;
  for (const std::string& warning : warnings) text += WarningParagraph(warning);
  return text;
}

void WarningDigest::Add(int run, const Warnings& warnings) {
  for (const std::string& warning : warnings) {
    Kind& kind = kinds_[CodeOf(warning)];
    if (kind.runs.empty()) kind.first_warning = warning;
    if (!kind.runs.empty() && kind.runs.back() == run) continue;
    kind.all_alike &= warning == kind.first_warning;
    kind.runs.push_back(run);
  }
}

std::string WarningDigest::ToText() const {
  std::string text;
  for (const auto& [code, kind] : kinds_) {
    text += WarningParagraph(
        absl::StrCat(kind.runs.size() == 1 ? "run " : "runs ", Shorten(FormatRanges(kind.runs), 60),
                     kind.all_alike ? "" : absl::StrCat(", as in run ", kind.runs.front()), ": ",
                     kind.first_warning));
  }
  return text;
}

}  // namespace wolff::cli
