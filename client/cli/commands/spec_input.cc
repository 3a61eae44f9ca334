#include "client/cli/commands/spec_input.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "client/cli/base/files.h"
#include "client/cli/base/terminal.h"

namespace wolff::cli {
namespace {

// The server has its own limits. These only stop us from reading a wrong file for ever.
constexpr size_t kMaxJobFileBytes = 4 << 20;
constexpr size_t kMaxTableBytes = size_t{1} << 30;
constexpr size_t kUploadPartBytes = 1 << 20;

void AddSetting(const Arguments& arguments, const std::string& flag,
                v1::ParseSpecRequest& request) {
  if (!arguments.Has(flag)) return;
  google::protobuf::Value& value = (*request.mutable_settings())[flag];
  if (flag != "parameter") {
    value.set_string_value(absl::StrJoin(arguments.Repeated(flag), ","));
    return;
  }
  for (const std::string& text : arguments.Repeated(flag)) {
    value.mutable_list_value()->add_values()->set_string_value(text);
  }
}

std::string ReadJobFile(const std::string& path) {
  std::error_code unknown;
  if (path != "-" && absl::ascii_isdigit(path[0]) && !std::filesystem::exists(path, unknown)) {
    Refuse("there is no job file '", path, "'; values in a list take commas, as in -T 2.0,2.5");
  }
  return ReadFile(path, kMaxJobFileBytes);
}

v1::ParseSpecResponse ParseAndWarn(Client& client, const v1::ParseSpecRequest& request) {
  auto response = client.Call<v1::ParseSpecResponse>("ParseSpec", request);
  for (const std::string& warning : response.warnings()) Warn(warning);
  return response;
}

std::string UploadTable(Client& client, const v1::NeededFile& needed, const std::string& path) {
  const std::string text = ReadFile(path, kMaxTableBytes);
  v1::UploadTableRequest part;
  const auto make_part = [&](int number) -> const google::protobuf::Message* {
    const size_t start = number * kUploadPartBytes;
    if (number > 0 && start >= text.size()) return nullptr;
    part.Clear();
    part.set_text(text.substr(start, kUploadPartBytes));
    if (number == 0) {
      part.mutable_table()->set_kind(needed.kind());
      if (needed.has_index_base()) part.set_index_base(needed.index_base());
    }
    return &part;
  };
  v1::UploadTableResponse response;
  try {
    client.Perform({"UploadTable", make_part, &response, [] {}});
  } catch (const CallFailure& failure) {
    Fail(failure.code(), path, ": ", failure.what());
  }
  return response.id();
}

}  // namespace

bool WasNamed(const v1::NeededFile& needed, const v1::ParseSpecRequest& request) {
  if (!needed.from_job_file()) {
    return std::any_of(
        request.settings().begin(), request.settings().end(),
        [&](const auto& setting) { return setting.second.string_value() == needed.path(); });
  }
  // A path's ASCII words can be found whatever the job file's encoding and escapes.
  std::string text = request.job_file();
  std::erase(text, '\0');
  std::string word;
  for (const char letter : needed.path() + " ") {
    if (absl::ascii_isalnum(letter) || absl::StrContains("_./-", letter)) {
      word += letter;
    } else if (!absl::StrContains(text, std::exchange(word, ""))) {
      return false;
    }
  }
  return true;
}

std::vector<FlagGroup> SpecFlags() {
  return {
      {"The system (a LIST is swept: 1,2,4 or the range 2.0:2.5:11 or 1e-4:1:9:log)",
       {{"model", "ising|potts|clock|vector|xy|heisenberg|dgm", "The kind of spin"},
        {"q", "LIST", "States of a potts or clock spin", 'q'},
        {"n", "N", "Components of a vector spin", 'n'},
        {"size", "LIST", "Sides in unit cells, such as 64x64; 20 is a chain", 'L', false, "sizes"},
        {"lattice", "hypercubic|triangular|honeycomb|kagome|bcc|fcc|complete",
         "The default is hypercubic"},
        {"boundary", "periodic|open", "One for all axes, or one for each: periodic,open"},
        {"edges", "FILE", "An edge list, in place of a lattice"},
        {"index-base", "0|1", "The number of a table's first site, where that is in doubt"},
        {"temperature", "LIST", "T, in the units of J and H", 'T'},
        {"beta", "LIST", "1/T, in place of the temperature"}}},
      {"Couplings",
       {{"coupling", "LIST", "J, which multiplies every bond (default 1)", 'J'},
        {"coupling-components", "JX,JY", "A factor on J for each bond direction"},
        {"height-coupling", "FORMULA", "For dgm, in the height difference d (default -d^2)"},
        {"dilution", "P", "The chance that a bond is removed"},
        {"negative-bonds", "P", "The chance that a bond has its sign reversed"}}},
      {"Fields",
       {{"field", "LIST", "H, not divided by T (default 0)", 'H'},
        {"field-components", "H1,H2", "The field as a vector, or one for each state"},
        {"potential", "FORMULA", "A term in the spin and its place, such as 'h*cos(4*theta)'"},
        {"parameter", "NAME=LIST", "A number for the formulas; repeat for more", 'p', true,
         "parameters"},
        {"site-fields", "FILE", "A table of fields, site by site"},
        {"random-field", "H", "The strength of a random field on each site"},
        {"random-field-distribution", "gaussian|bimodal", "The default is gaussian"}}},
      {"Sampling",
       {{"samples", "N", "For each chain (default 10000, unless another stop is given)"},
        {"target-error", "ERROR", "Stop a run once its error is this small"},
        {"target-observable", "NAME", "Whose error that is (default energy)"},
        {"cpu-budget", "SECONDS", "Stop after this CPU time, for the whole job"},
        {"replicas", "N", "Independent chains for each run (default 1)"},
        {"realizations", "N", "Of the disorder, for each run (default 1)", 0, false,
         "realisations"},
        {"seed", "N", "Drawn and recorded if not given"},
        {"disorder-seed", "N", "For random bonds and fields (default: the seed)"},
        {"correlation-axis", "x|y|z", "Also measure the correlation function along this axis"}}},
      {"The algorithm (all chosen for you by default)",
       {{"kernel", "auto|tile|general", "The code that grows clusters"},
        {"move", "NAME", "For vector spins: uniform, small, harmonic, mixed or symmetric"},
        {"sigma", "WIDTH", "Of small, harmonic and height reflections"},
        {"harmonic", "K", "The k of a k-fold field"},
        {"evertz-x", "X", "Below 1, a bond may join although the move costs nothing"},
        {"start", "ordered|random", "The first configuration"},
        {"thermalization", "N", "Clusters before the first sample", 0, false, "thermalisation"},
        {"sweeps-per-sample", "X", "Mean flips of each site between samples"},
        {"clusters-per-sample", "N", "Clusters between samples, in place of that"}}},
      {"Labels",
       {{"name", "TEXT", "Commands accept it in place of the job's id"},
        {"tags", "A,B", "For 'wolff list' and 'wolff query'", 0, true, "tag"},
        {"notes", "TEXT", "Anything worth remembering"},
        {"priority", "N", "Among your own jobs; higher runs first (default 0)"}}},
  };
}

v1::JobSpec ReadSpec(Session& session) {
  const Arguments& arguments = session.arguments();
  v1::ParseSpecRequest request;
  for (const FlagGroup& group : SpecFlags()) {
    for (const Flag& flag : group.flags) AddSetting(arguments, flag.name, request);
  }
  if (arguments.operands.empty() && request.settings().empty()) {
    Refuse(
        "give a job file or flags, such as:\n  wolff run --model ising --size 64x64 -T 2.269185");
  }
  std::filesystem::path job_folder;
  if (!arguments.operands.empty()) {
    request.set_job_file(ReadJobFile(arguments.operands[0]));
    job_folder = std::filesystem::path(arguments.operands[0]).parent_path();
  }

  Client& client = session.client();
  const v1::ParseSpecResponse first = ParseAndWarn(client, request);
  if (first.needed_files().empty()) return first.spec();
  for (const v1::NeededFile& needed : first.needed_files()) {
    if (!WasNamed(needed, request)) {
      Refuse("the server asked for the file '", needed.path(), "', which this job does not name");
    }
    const std::string path =
        needed.from_job_file() ? (job_folder / needed.path()).string() : needed.path();
    (*request.mutable_uploaded_files())[needed.path()] = UploadTable(client, needed, path);
  }
  return client.Call<v1::ParseSpecResponse>("ParseSpec", request).spec();
}

v1::JobSpec ReadSettings(Session& session, const std::vector<std::string>& flags) {
  v1::ParseSpecRequest request;
  for (const std::string& flag : flags) AddSetting(session.arguments(), flag, request);
  if (request.settings().empty()) return {};
  return ParseAndWarn(session.client(), request).spec();
}

}  // namespace wolff::cli
