// Commands that get stored numbers out.

#include <algorithm>

#include "client/cli/base/files.h"
#include "client/cli/base/terminal.h"
#include "client/cli/base/text.h"
#include "client/cli/commands/commands.h"
#include "client/cli/commands/fetch_results.h"
#include "client/cli/commands/key_flags.h"
#include "client/cli/commands/listing.h"
#include "client/cli/commands/selection.h"
#include "client/cli/commands/spec_input.h"
#include "client/cli/views/configuration_csv.h"
#include "client/cli/views/run_table.h"

namespace wolff::cli {
namespace {

constexpr int64_t kDefaultRunLimit = 200;

// All of them, for CSV, unless -y chooses.
std::vector<std::string> ChosenObservables(const Arguments& arguments, const RunResults& runs) {
  std::vector<std::string> names = arguments.List("observables");
  if (names == std::vector<std::string>{"all"} || (arguments.Has("csv") && names.empty())) {
    return ObservablesOf(runs);
  }
  CheckObservables(runs, names);
  return names;
}

void Results(Session& session) {
  const Arguments& arguments = session.arguments();
  const bool csv = arguments.OneOf({"csv", "json"}) == "csv";
  const std::string job = session.Job().id();
  if (!csv) return ShowResults(session, job, arguments.Indices("run"));
  const auto results = FetchResults(session.client(), job, arguments.Indices("run"));
  Print(QueryCsv(results.runs(), ChosenObservables(arguments, results.runs())));
}

v1::QueryRunsRequest MakeQuery(Session& session) {
  const Arguments& arguments = session.arguments();
  const v1::JobSpec named = ReadSettings(session, {"model", "lattice", "size"});
  if (named.size_size() > 1) Refuse("--size: give one size, such as 64x64");
  v1::QueryRunsRequest request;
  request.set_model(named.model());
  request.set_lattice(named.lattice());
  if (named.size_size() == 1) *request.mutable_size() = named.size(0).sides();
  if (arguments.Has("temperature")) {
    *request.mutable_temperature() = ParseInterval(arguments.Text("temperature"), "temperature");
  }
  if (arguments.Has("field")) {
    *request.mutable_field() = ParseInterval(arguments.Text("field"), "field");
  }
  AddKeyFilters(arguments, request);
  request.set_owner(OwnerFilter(session));
  request.set_tag(arguments.Text("tag"));
  return request;
}

void Query(Session& session) {
  const bool csv = session.arguments().OneOf({"csv", "json"}) == "csv";
  const v1::QueryRunsRequest request = MakeQuery(session);
  const auto found =
      session.client().CallPaged("QueryRuns", request, &v1::QueryRunsResponse::mutable_runs,
                                 RowLimit(session, kDefaultRunLimit));
  const RunResults& runs = found.runs();
  if (!runs.empty() && runs[0].settings().empty() &&
      !(request.where().empty() && request.matching().empty())) {
    Fail(ExitCode::kFailed, "this server is too old to filter by those keys; upgrade it");
  }
  session.Show(found, [&] {
    const std::vector<std::string> names = ChosenObservables(session.arguments(), runs);
    if (csv) return QueryCsv(runs, names);
    return runs.empty() ? "" : QueryTable(runs, names);
  });
  NoteListEnd(session, "run", runs.size(), found.next_page_token());
}

std::string ExportFormat(const Session& session, const std::string& path) {
  if (session.arguments().OneOf({"format", "json"}) == "format") {
    return session.arguments().Text("format");
  }
  const std::string extension = Extension(path);
  if (session.wants_json() || extension == "json") return "json";
  if (extension == "h5" || extension == "hdf5" || extension == "hdf") return "hdf5";
  if (extension.empty() || extension == "csv") return "csv";
  Refuse("--output: '", path, "' names no format; end it in .csv, .json or .h5, or give --format");
}

void Export(Session& session) {
  const Arguments& arguments = session.arguments();
  const std::string path = arguments.Text("output", "-");
  v1::ExportRequest request;
  request.set_format(ExportFormat(session, path));
  if (request.format() == "hdf5" && path == "-" && IsTerminal(Stream::kOutput)) {
    Refuse("HDF5 is not for a terminal; add -o FILE.h5");
  }
  request.set_content(arguments.Has("estimates") ? "estimates" : "series");
  for (const int run : arguments.Indices("run")) request.add_runs(run);
  request.set_job_id(session.Job().id());

  OutputFile file(path);
  session.client().Stream<v1::FileChunk>(
      "Export", request, [&](const v1::FileChunk& chunk) { file.Write(chunk.data()); });
  file.Commit();
}

void Configuration(Session& session) {
  const Arguments& arguments = session.arguments();
  if (session.wants_json()) Refuse("a configuration comes as CSV only; leave out --json");
  v1::StreamConfigurationRequest request;
  request.set_run(arguments.Index("run"));
  request.set_chain(arguments.Index("chain"));
  request.set_job_id(session.Job().id());

  OutputFile file(arguments.Text("output", "-"));
  ConfigurationCsv csv;
  session.client().Stream<v1::ConfigurationChunk>(
      "StreamConfiguration", request,
      [&](const v1::ConfigurationChunk& chunk) { file.Write(csv.Convert(chunk)); });
  file.Commit();
}

void Density(Session& session) {
  const int index = session.arguments().Index("run");
  const auto results = FetchResults(session.client(), session.Job().id(), {index});
  if (results.runs().empty() || !results.runs(0).has_multicanonical()) {
    Refuse("run ", index,
           " has no density of states; it needs --ensemble multicanonical, and samples");
  }
  const v1::DensityOfStates& density = results.runs(0).multicanonical().density_of_states();
  session.Show(density, [&] {
    std::string text = "energy,log_density,error\n";
    for (int i = 0;
         i < std::min({density.energies_size(), density.log_density_size(), density.errors_size()});
         ++i) {
      text +=
          JoinExact({density.energies(i), density.log_density(i), density.errors(i)}, ",") + "\n";
    }
    return text;
  });
}

}  // namespace

CommandGroup ResultCommands() {
  const Flag runs = {"run", "N,N-M", "Only these runs, by number", 0, true, {"runs"}};
  const Flag csv = {"csv", "", "As CSV, with every digit"};
  const Flag output = {"output", "FILE", "Write to a file, not to standard output", 'o'};
  return {"Get results",
          {{"results",
            "JOB",
            "Print a job's estimates, so far if it still runs",
            "-1.4239(12) means -1.4239 with an error of 0.0012, one standard deviation.",
            {{"Flags", {ObservablesFlag(), runs, csv}}},
            {"wolff results last", "wolff results scan -y energy,binder_ratio,tau:energy",
             "wolff results scan --run 3", "wolff results scan --json"},
            Results},
           {"query",
            "",
            "Search the runs of all jobs, as one table",
            "",
            {{"Filters", WithListingFlags({{"size", "SIZE", "Of this size, such as 64x64", 'L'},
                                           {"lattice", "NAME", "On this lattice"},
                                           {"temperature", "MIN:MAX", "With T in this range", 'T'},
                                           {"field", "MIN:MAX", "With H in this range", 'H'}})},
             KeyFilterFlags(),
             {"Output", {ObservablesFlag(), csv}}},
            {"wolff query --model ising --size 64x64 -T 2.2:2.3",
             "wolff query --dilution 0.1:0.3 --boundary open",
             "wolff query --tag paper -H 0 --csv > runs.csv"},
            Query},
           {"export",
            "JOB",
            "Write a job's series or estimates as CSV, JSON or HDF5",
            "",
            {{"Flags",
              {{"format", "csv|json|hdf5", "The default goes by the file's name, or is csv"},
               {"estimates", "", "The estimates, in place of the series"},
               runs,
               output}}},
            {"wolff export last --format csv > series.csv", "wolff export scan -o scan.h5",
             "wolff export scan --estimates -o scan.csv"},
            Export},
           {"configuration",
            "JOB",
            "Write the latest spins as CSV",
            "They are seen from the ghost's frame, so the field points along the first component.",
            {{"Flags",
              {{"run", "N", "Of this run (default 0)"},
               {"chain", "N", "Of this chain (default 0)"},
               output}}},
            {"wolff configuration last -o spins.csv"},
            Configuration},
           {"density",
            "JOB",
            "Write a multicanonical run's density of states as CSV",
            "It is ln g in bins of the energy per site, where g sums to 1 over the bins listed.",
            {{"Flags", {{"run", "N", "Of this run (default 0)"}}}},
            {"wolff density last > density.csv"},
            Density}}};
}

}  // namespace wolff::cli
