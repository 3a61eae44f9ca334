// Commands that list, describe and change jobs.

#include <google/protobuf/empty.pb.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "client/cli/base/terminal.h"
#include "client/cli/base/text.h"
#include "client/cli/commands/commands.h"
#include "client/cli/commands/listing.h"
#include "client/cli/commands/spec_input.h"
#include "client/cli/views/job_view.h"
#include "client/cli/views/server_view.h"
#include "common/byte_size.h"
#include "wolff/v1/input.pb.h"

namespace wolff::cli {
namespace {

constexpr int64_t kDefaultJobLimit = 50;
constexpr char kStateChoices[] = "queued|running|paused|succeeded|failed|cancelled";

bool IsShared(Session& session) { return session.client().target().kind != Target::Kind::kPrivate; }

v1::ListJobsResponse ListJobs(Client& client, const v1::ListJobsRequest& request, int64_t limit) {
  return client.CallPaged("ListJobs", request, &v1::ListJobsResponse::mutable_jobs, limit);
}

void List(Session& session) {
  const Arguments& arguments = session.arguments();
  v1::ListJobsRequest request;
  for (const std::string& name : arguments.List("state")) {
    v1::State state = v1::STATE_UNSPECIFIED;
    if (!v1::State_Parse(absl::AsciiStrToUpper(name), &state)) {
      Refuse("--state: must be one of ", kStateChoices, ", but is '", name, "'");
    }
    request.add_states(state);
  }
  request.set_owner(OwnerFilter(session));
  request.set_model(ReadSettings(session, {"model"}).model());
  request.set_tag(arguments.Text("tag"));
  request.set_name(arguments.Text("name"));
  const v1::ListJobsResponse found =
      ListJobs(session.client(), request, RowLimit(session, kDefaultJobLimit));
  session.Show(
      found, [&] { return found.jobs().empty() ? "" : JobTable(found.jobs(), IsShared(session)); });
  NoteListEnd(session, "job", found.jobs_size(), found.next_page_token());
}

std::string ActiveJobs(Session& session) {
  v1::ListJobsRequest request;
  for (const v1::State state : {v1::QUEUED, v1::RUNNING, v1::PAUSED}) request.add_states(state);
  const v1::ListJobsResponse active = ListJobs(session.client(), request, kDefaultJobLimit);
  if (active.jobs().empty()) return "No job is running or waiting.\n";
  std::string text = JobTable(active.jobs(), IsShared(session));
  if (!active.next_page_token().empty()) text += "and more\n";
  for (const v1::Job& job : active.jobs()) {
    if (job.status_message().empty()) continue;
    text += Printable("Job " + job.id() + ": " + job.status_message()) + "\n";
  }
  return text;
}

void Status(Session& session) {
  if (!session.arguments().operands.empty()) {
    const v1::Job job = session.Job();
    return session.Show(job, [&] { return JobDetails(job); });
  }
  const v1::ServerInfo server = session.ServerInfo();
  session.Show(server, [&] {
    return ServerDetails(server, session.client().target().Describe()) + "\n" +
           (session.arguments().Has("limits") ? LimitTable(server)
                                              : ActiveJobs(session) + AnalysisTable(server));
  });
}

void Spec(Session& session) {
  v1::GetJobFileRequest request;
  request.set_job_id(session.Job().id());
  const auto file = session.client().Call<v1::JobFile>("GetJobFile", request);
  session.Show(file, [&] {
    return IsTerminal(Stream::kOutput) ? PrintableLines(file.text()) : file.text();
  });
}

void EditTags(Session& session, const v1::Job& job, v1::UpdateJobRequest& request) {
  const Arguments& arguments = session.arguments();
  if (!arguments.Has("tags") && !arguments.Has("add-tag") && !arguments.Has("remove-tag")) return;
  std::vector<std::string> tags = arguments.List("tags");
  if (!arguments.Has("tags")) tags.assign(job.spec().tags().begin(), job.spec().tags().end());
  for (const std::string& tag : arguments.List("add-tag")) {
    if (std::ranges::count(tags, tag) == 0) tags.push_back(tag);
  }
  for (const std::string& tag : arguments.List("remove-tag")) std::erase(tags, tag);
  request.mutable_tags()->mutable_values()->Add(tags.begin(), tags.end());
}

void Edit(Session& session) {
  const Arguments& arguments = session.arguments();
  for (const v1::Job& job : session.Jobs(Session::Purpose::kChange)) {
    v1::UpdateJobRequest request;
    if (arguments.Has("name")) request.set_name(arguments.Text("name"));
    if (arguments.Has("notes")) request.set_notes(arguments.Text("notes"));
    if (arguments.Has("priority")) {
      request.set_priority(ReadSettings(session, {"priority"}).priority());
    }
    EditTags(session, job, request);
    if (request.ByteSizeLong() == 0) Refuse("say what to change; see 'wolff edit --help'");
    request.set_job_id(job.id());
    const auto edited = session.client().Call<v1::Job>("UpdateJob", request);
    session.Show(edited, [&] { return JobDetails(edited); });
  }
}

// One job that refuses, perhaps because it has just ended, must not leave the others as they were.
void ForEachJob(const std::vector<v1::Job>& jobs,
                const std::function<void(const v1::Job&)>& change) {
  std::vector<std::string> refusals;
  ExitCode code = ExitCode::kFailed;
  for (const v1::Job& job : jobs) {
    try {
      change(job);
    } catch (const CallFailure& failure) {
      if (failure.code() == ExitCode::kUnreachable) throw;
      refusals.emplace_back(failure.what());
      code = failure.code();
    }
  }
  if (!refusals.empty()) Fail(code, absl::StrJoin(refusals, "\n"));
}

void ChangeState(Session& session, const std::string& method) {
  ForEachJob(session.Jobs(Session::Purpose::kChange), [&](const v1::Job& job) {
    const auto changed = session.client().Call<v1::Job>(method, RequestFor(job.id()));
    session.Show(changed, [&] { return JobHeading(changed) + "\n"; });
  });
}

// On a terminal, and unless told not to.
void Confirm(Session& session, const std::vector<v1::Job>& jobs, const std::string& question,
             const char* undone) {
  if (!CanPrompt() || !IsTerminal(Stream::kErrors) || session.arguments().Has("yes")) return;
  for (const v1::Job& job : jobs) Note(job.id() + "  " + DescribeSystem(job.settings()));
  const std::string answer = absl::AsciiStrToLower(Prompt(question + " [y/N] "));
  if (answer != "y" && answer != "yes") Fail(ExitCode::kFailed, "nothing was ", undone);
}

void Prune(Session& session) {
  const std::vector<v1::Job> jobs = session.Jobs(Session::Purpose::kChange);
  Confirm(session, jobs,
          "Drop the series of " + Plural(std::ssize(jobs), "job") +
              "? The estimates stay, but reweighting and histograms need the series.",
          "pruned");
  ForEachJob(jobs, [&](const v1::Job& job) {
    const auto pruned = session.client().Call<v1::Job>("PruneJob", RequestFor(job.id()));
    session.Show(pruned, [&] {
      return absl::StrCat("Pruned job ", Printable(job.id()), ": ",
                          FormatBytes(job.progress().series_bytes()), " freed, ",
                          FormatBytes(pruned.progress().stored_bytes()), " kept.\n");
    });
  });
}

void Delete(Session& session) {
  const std::vector<v1::Job> jobs = session.Jobs(Session::Purpose::kChange);
  Confirm(session, jobs, "Delete " + Plural(std::ssize(jobs), "job") + ", with all samples?",
          "deleted");
  ForEachJob(jobs, [&](const v1::Job& job) {
    const auto done =
        session.client().Call<google::protobuf::Empty>("DeleteJob", RequestFor(job.id()));
    session.Show(done, [&] { return "Deleted job " + Printable(job.id()) + ".\n"; });
  });
}

}  // namespace

CommandGroup JobCommands() {
  return {
      "Manage jobs",
      {{"list",
        "",
        "List jobs, newest first",
        "",
        {{"Filters",
          WithListingFlags({{"state", kStateChoices, "One state, or several with commas", 0, true},
                            {"name", "TEXT", "Text that the name contains"}})}},
        {"wolff list --mine --state queued,running", "wolff list --tag draft --all"},
        List},
       {"status",
        "[JOB]",
        "Show a job and why it waits, or else the server's load",
        "",
        {{"Flags", {{"limits", "", "List the server's limits"}}}},
        {"wolff status", "wolff status last"},
        Status},
       {"spec",
        "JOB",
        "Print a job file that reproduces a job",
        "",
        {},
        {"wolff spec last > study.toml"},
        Spec},
       {"edit",
        "JOB...",
        "Change names, tags, notes or priorities",
        "",
        {{"Flags",
          {{"name", "TEXT", "The new name"},
           {"tags", "A,B", "Replace all the tags", 0, true},
           {"add-tag", "TAG", "Add a tag, and keep the others", 0, true, {"tag"}},
           {"remove-tag", "TAG", "Remove a tag", 0, true},
           {"notes", "TEXT", "The new notes"},
           {"priority", "N", "Among your own jobs; higher runs first"}}}},
        {"wolff edit last --name figure-2 --add-tag paper"},
        Edit},
       {"pause",
        "JOB...",
        "Stop jobs until they are resumed",
        "",
        {},
        {"wolff pause study"},
        [](Session& session) { ChangeState(session, "PauseJob"); }},
       {"resume",
        "JOB...",
        "Continue paused or cancelled jobs, and retry failed runs",
        "",
        {},
        {"wolff resume study"},
        [](Session& session) { ChangeState(session, "ResumeJob"); }},
       {"cancel",
        "JOB...",
        "Stop jobs, and keep their samples",
        "",
        {},
        {"wolff cancel last"},
        [](Session& session) { ChangeState(session, "CancelJob"); }},
       {"prune",
        "JOB...",
        "Drop the series of jobs, and keep their estimates",
        "Reweighting, histograms, and plots or exports of the series then cannot run, and "
        "crossings "
        "are interpolated. A job that goes on stores no more series. On a terminal it asks first.",
        {{"Flags", {{"yes", "", "Do not ask", 'y'}}}},
        {"wolff prune last"},
        Prune},
       {"delete",
        "JOB...",
        "Stop jobs, and remove all that they stored",
        "On a terminal it asks first.",
        {{"Flags", {{"yes", "", "Do not ask", 'y'}}}},
        {"wolff delete last"},
        Delete}}};
}

}  // namespace wolff::cli
