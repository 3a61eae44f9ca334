#include "client/cli/commands/selection.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "client/cli/base/failure.h"
#include "proto/keys.h"

namespace wolff::cli {

v1::Interval ParseInterval(const std::string& text, const std::string& flag) {
  const Range range = ParseRange(text, flag);
  v1::Interval interval;
  if (range.min) interval.set_min(*range.min);
  if (range.max) interval.set_max(*range.max);
  return interval;
}

std::string ParameterName(const std::string& typed) {
  for (const JobKey& key : JobKeys()) {
    if (!typed.empty() && typed == key.options().letter() && absl::ascii_isupper(typed[0])) {
      return key.name();
    }
  }
  // As in its flag. The names of parameters have no hyphen.
  return absl::StrReplaceAll(typed, {{"-", "_"}});
}

v1::Selection Select(const std::vector<v1::Job>& jobs, const Arguments& arguments) {
  v1::Selection selection;
  for (const v1::Job& job : jobs) selection.add_job_ids(job.id());
  for (const std::string& condition : arguments.List("where")) {
    const size_t equals = condition.find('=');
    if (equals == std::string::npos || condition.find_first_of("<>") != std::string::npos) {
      Refuse("--where: must be such as field=0, size=16:64 or size=16:, but is '", condition, "'");
    }
    const std::string key =
        ParameterName(std::string(absl::StripAsciiWhitespace(condition.substr(0, equals))));
    std::string range = condition.substr(equals + 1);
    // A size goes by its first side.
    if (range.find(':') == std::string::npos) range = range.substr(0, range.find('x'));
    if (!selection.mutable_where()->insert({key, ParseInterval(range, "where")}).second) {
      Refuse("--where: ", key, " is given twice; give one range, as in ", key, "=MIN:MAX");
    }
  }
  return selection;
}

}  // namespace wolff::cli
