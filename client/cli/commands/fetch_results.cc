#include "client/cli/commands/fetch_results.h"

#include "client/cli/views/results_view.h"

namespace wolff::cli {

v1::GetResultsResponse FetchResults(Client& client, const std::string& job_id,
                                    const std::vector<int>& runs) {
  v1::GetResultsRequest request;
  request.set_job_id(job_id);
  request.mutable_runs()->Add(runs.begin(), runs.end());
  return client.CallPaged("GetResults", request, &v1::GetResultsResponse::mutable_runs);
}

Flag ObservablesFlag() {
  return {"observables",
          "A,B",
          "The columns to show, or 'all'; tau:NAME is an autocorrelation time in sweeps",
          'y',
          true,
          {"observable"}};
}

void ShowResults(Session& session, const std::string& job_id, const std::vector<int>& runs) {
  const v1::GetResultsResponse results = FetchResults(session.client(), job_id, runs);
  session.Show(results,
               [&] { return ResultsText(results, session.arguments().List("observables")); });
}

}  // namespace wolff::cli
