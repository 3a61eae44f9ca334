#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "common/status_macros.h"
#include "server/base/text.h"
#include "server/execution/jobs/result_store.h"
#include "server/service/handlers.h"
#include "server/service/stored_results.h"
#include "server/service/stored_spins.h"
#include "server/spec/sweep.h"

namespace wolff::server::handlers {
namespace {

constexpr int64_t kStreamMessageBytes = 1 << 20;

absl::Status CheckNotNegative(const char* field, int64_t value) {
  if (value >= 0) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(field, ": must not be negative, but is ", value));
}

absl::StatusOr<ResultStore::Selection> SelectSamples(const v1::StreamSeriesRequest& request,
                                                     const std::vector<std::string>& names) {
  WOLFF_RETURN_IF_ERROR(CheckNotNegative("first_sample", request.first_sample()));
  WOLFF_RETURN_IF_ERROR(CheckNotNegative("max_samples", request.max_samples()));
  WOLFF_RETURN_IF_ERROR(CheckNotNegative("stride", request.stride()));
  ResultStore::Selection selection = {.first = request.first_sample(),
                                      .stride = std::max<int64_t>(1, request.stride()),
                                      .max_samples = request.max_samples()};
  for (const std::string& name : request.columns()) {
    const int column = std::find(names.begin(), names.end(), name) - names.begin();
    if (column == std::ssize(names)) {
      return absl::InvalidArgumentError(absl::StrCat("columns: the series has no column ",
                                                     JsonString(Abbreviate(name, 60)),
                                                     "; choose from ", absl::StrJoin(names, ", ")));
    }
    if (std::count(selection.columns.begin(), selection.columns.end(), column) == 0) {
      selection.columns.push_back(column);
    }
  }
  if (selection.columns.empty()) {
    for (int column = 0; column < std::ssize(names); ++column) selection.columns.push_back(column);
  }
  return selection;
}

// Sends spins in messages of a bounded size, after whatever `first` holds.
class SpinSender {
 public:
  SpinSender(const CallContext& context, const StoredSpins& spins, v1::ConfigurationChunk first)
      : context_(context),
        spins_(spins),
        components_(first.components()),
        message_(std::move(first)) {}

  absl::Status Add(int64_t first_site, int64_t sites) {
    const int64_t most = std::max<int64_t>(1, kStreamMessageBytes / sizeof(float) / components_);
    for (int64_t done = 0; done < sites; done += most) {
      values_.resize(std::min(most, sites - done) * components_);
      spins_.Read(first_site + done, values_);
      message_.mutable_values()->append(reinterpret_cast<const char*>(values_.data()),
                                        values_.size() * sizeof(float));
      if (std::ssize(message_.values()) >= kStreamMessageBytes) WOLFF_RETURN_IF_ERROR(Flush());
    }
    return absl::OkStatus();
  }

  absl::Status Flush() {
    if (message_.values().empty()) return absl::OkStatus();
    absl::Status status = context_.Send(message_);
    message_.Clear();
    return status;
  }

 private:
  const CallContext& context_;
  const StoredSpins& spins_;
  const int components_;
  v1::ConfigurationChunk message_;
  std::vector<float> values_;
};

// Every so-manieth cell along x and y, so that at most `side` are left on each.
struct Picture {
  Picture(const RunDescription& plan, int64_t side) {
    for (size_t axis = 0; axis < std::min<size_t>(2, plan.size.size()); ++axis) {
      step[axis] = (plan.size[axis] + side - 1) / side;
      cells[axis] = (plan.size[axis] + step[axis] - 1) / step[axis];
    }
  }

  int64_t step[2] = {1, 1};
  int64_t cells[2] = {1, 1};
};

absl::Status SendConfiguration(const CallContext& context, const StoredSpins& spins,
                               int64_t picture_side, v1::ConfigurationChunk header) {
  const RunDescription& plan = spins.ensemble->plan(spins.member);
  if (picture_side == 0) {
    header.mutable_size()->Add(plan.size.begin(), plan.size.end());
    SpinSender sender(context, spins, std::move(header));
    WOLFF_RETURN_IF_ERROR(sender.Add(0, plan.sites));
    return sender.Flush();
  }
  const Picture picture(plan, picture_side);
  header.mutable_size()->Add(picture.cells, picture.cells + std::min<size_t>(2, plan.size.size()));
  SpinSender sender(context, spins, std::move(header));
  for (int64_t y = 0; y < picture.cells[1]; ++y) {
    for (int64_t x = 0; x < picture.cells[0]; ++x) {
      const int64_t cell = y * picture.step[1] * plan.size[0] + x * picture.step[0];
      WOLFF_RETURN_IF_ERROR(sender.Add(cell * plan.sites_per_cell, plan.sites_per_cell));
    }
  }
  return sender.Flush();
}

}  // namespace

absl::Status StreamSeries(Call call, const v1::StreamSeriesRequest& request) {
  WOLFF_ASSIGN_OR_RETURN(const ChosenChain chain, ChooseChain(call.backend, request.job_id(),
                                                              request.run(), request.chain()));
  const std::vector<std::string>& names = chain.plan.series.columns;
  WOLFF_ASSIGN_OR_RETURN(const ResultStore::Selection selection, SelectSamples(request, names));
  const int64_t most =
      std::max<int64_t>(1, kStreamMessageBytes / sizeof(double) / selection.columns.size());

  StoredResults source(call, {request.job_id()});
  const auto send = [&](const ResultStore::Place& place,
                        std::span<const std::vector<double>> columns) {
    const int64_t samples = columns.front().size();
    for (int64_t done = 0; done < samples; done += most) {
      v1::SeriesChunk message;
      message.set_first_sample(place.first_sample + done * place.stride);
      message.set_stride(place.stride);
      message.set_samples(std::min(most, samples - done));
      for (size_t i = 0; i < columns.size(); ++i) {
        v1::SeriesColumn& column = *message.add_columns();
        column.set_name(names[selection.columns[i]]);
        column.set_values(columns[i].data() + done, message.samples() * sizeof(double));
      }
      WOLFF_RETURN_IF_ERROR(source.Send(message));
    }
    return absl::OkStatus();
  };
  return source.ForEachChunk(chain.spec, chain.key, selection, send);
}

absl::Status StreamConfiguration(Call call, const v1::StreamConfigurationRequest& request) {
  const Backend& backend = call.backend;
  WOLFF_RETURN_IF_ERROR(CheckNotNegative("picture_side", request.picture_side()));
  WOLFF_ASSIGN_OR_RETURN(const ChosenChain chain,
                         ChooseChain(backend, request.job_id(), request.run(), request.chain()));
  WOLFF_ASSIGN_OR_RETURN(const StoredSpins spins, RestoreSpins(backend, chain));

  v1::ConfigurationChunk header;
  header.set_sites_per_cell(chain.plan.sites_per_cell);
  header.set_components(std::max(1, chain.plan.n));
  header.set_spin_kind(chain.plan.spin_kind);
  header.set_q(RunPointAt(chain.spec, request.run()).q());
  return SendConfiguration(call.context, spins, request.picture_side(), std::move(header));
}

}  // namespace wolff::server::handlers
