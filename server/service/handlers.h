#pragma once

// One function for each call of service.proto, which says what they do. The Dispatcher has already
// checked that the caller may make it. A stream's handler sends through its CallContext.

#include "absl/status/statusor.h"
#include "google/protobuf/empty.pb.h"
#include "server/service/backend.h"
#include "server/transport/api/call_context.h"
#include "wolff/v1/admin.pb.h"
#include "wolff/v1/input.pb.h"
#include "wolff/v1/job.pb.h"
#include "wolff/v1/results.pb.h"

namespace wolff::server {

struct Call {
  const Backend& backend;
  const CallContext& context;

  const Caller& caller() const { return context.caller(); }
};

}  // namespace wolff::server

namespace wolff::server::handlers {

using google::protobuf::Empty;

// submission.cc
absl::StatusOr<v1::UploadTableResponse> UploadTable(Call call,
                                                    const v1::UploadTableRequest& request);
absl::StatusOr<v1::PreviewJobResponse> PreviewJob(Call call, const v1::PreviewJobRequest& request);
absl::StatusOr<v1::Job> SubmitJob(Call call, const v1::SubmitJobRequest& request);

// job_status.cc
absl::StatusOr<v1::Job> GetJob(Call call, const v1::JobRequest& request);
absl::StatusOr<v1::JobFile> GetJobFile(Call call, const v1::GetJobFileRequest& request);
absl::StatusOr<v1::ListJobsResponse> ListJobs(Call call, const v1::ListJobsRequest& request);
absl::Status WatchJob(Call call, const v1::JobRequest& request);

// job_control.cc
absl::StatusOr<v1::Job> UpdateJob(Call call, const v1::UpdateJobRequest& request);
absl::StatusOr<v1::Job> CancelJob(Call call, const v1::JobRequest& request);
absl::StatusOr<v1::Job> PauseJob(Call call, const v1::JobRequest& request);
absl::StatusOr<v1::Job> ResumeJob(Call call, const v1::JobRequest& request);
absl::StatusOr<v1::Job> ExtendJob(Call call, const v1::ExtendJobRequest& request);
absl::StatusOr<v1::Job> PruneJob(Call call, const v1::JobRequest& request);
absl::StatusOr<Empty> DeleteJob(Call call, const v1::JobRequest& request);

// estimates.cc
absl::StatusOr<v1::GetResultsResponse> GetResults(Call call, const v1::GetResultsRequest& request);
absl::StatusOr<v1::QueryRunsResponse> QueryRuns(Call call, const v1::QueryRunsRequest& request);

// chain_streams.cc
absl::Status StreamSeries(Call call, const v1::StreamSeriesRequest& request);
absl::Status StreamConfiguration(Call call, const v1::StreamConfigurationRequest& request);

// administration.cc
absl::StatusOr<v1::ServerInfo> GetServerInfo(Call call, const Empty& request);
absl::StatusOr<v1::ListWorkersResponse> ListWorkers(Call call, const Empty& request);
absl::StatusOr<v1::WebLink> CreateWebLink(Call call, const Empty& request);
absl::StatusOr<v1::AddUserResponse> AddUser(Call call, const v1::AddUserRequest& request);
absl::StatusOr<v1::ListUsersResponse> ListUsers(Call call, const Empty& request);
absl::StatusOr<v1::User> RevokeUser(Call call, const v1::RevokeUserRequest& request);
absl::StatusOr<v1::BackupResponse> Backup(Call call, const v1::BackupRequest& request);

}  // namespace wolff::server::handlers
