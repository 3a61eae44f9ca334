#include "server/execution/workers/wire.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <deque>

namespace wolff::server {
namespace {

using Message = v1::CommitSliceRequest;

struct Pipe {
  bool Write(const Message& message) {
    EXPECT_LT(message.ByteSizeLong(), size_t{2} << 20);
    messages.push_back(message);
    return true;
  }
  bool Read(Message* message) {
    if (messages.empty()) return false;
    *message = std::move(messages.front());
    messages.pop_front();
    return true;
  }
  std::deque<Message> messages;
};

TEST(Wire, BlobsOfAnySizeArriveWhole) {
  EXPECT_TRUE(rc::check([] {
    Blobs sent;
    int64_t bytes = 0;
    for (int count = *rc::gen::inRange(0, 5); count > 0; --count) {
      const int size = *rc::gen::element(1, 1000, (1 << 20) - 1, 1 << 20, (2 << 20) + 1);
      std::string blob(size, static_cast<char>(count));
      blob.back() = '!';
      const auto kind = *rc::gen::element(v1::Fragment::CHUNK, v1::Fragment::SUMMARY);
      sent[{kind, *rc::gen::inRange(0, 2)}].push_back(blob);
      bytes += size;
    }
    Pipe pipe;
    RC_ASSERT(SendBlobs(Message(), Blobs(sent), pipe));
    Message first;
    Blobs received;
    RC_ASSERT(ReceiveBlobs(first, pipe, bytes, received) == bytes);
    const bool same = received == sent;
    RC_ASSERT(same);
  }));
}

TEST(Wire, EachChainOfALeaseGetsItsOwnRunsChoicesAndItsOwnSummary) {
  const auto resolved = [](const std::string& column) {
    return std::make_shared<const ResolvedRun>(
        ResolvedRun{.layout = "graph", .updates = {{"wolff"}}, .columns = {"energy", column}});
  };
  const Lease lease = {
      .task = {
          .key = {7, 1, 2},
          .spec = std::make_shared<v1::JobSpec>(),
          .chains = {{1, 2, resolved("a"), 5, 6}, {1, 3, resolved("a")}, {4, 0, resolved("b")}},
          .state = {.summaries = {{"x"}, {}, {"y", "z"}}, .checkpoint = {"all"}}}};
  SliceTask sent = lease.task;
  SliceTask received = LeaseFromMessage(LeaseToMessage(lease)).task;
  ASSERT_EQ(PutBlobs(TakeBlobs(sent), received), absl::OkStatus());
  EXPECT_EQ(received.key, lease.task.key);
  EXPECT_EQ(received.state.summaries, lease.task.state.summaries);
  EXPECT_EQ(received.state.checkpoint, lease.task.state.checkpoint);
  const auto same = [](const SliceTask::Chain& a, const SliceTask::Chain& b) {
    return std::tie(a.run, a.chain, *a.resolved, a.first_sample, a.goal) ==
           std::tie(b.run, b.chain, *b.resolved, b.first_sample, b.goal);
  };
  EXPECT_TRUE(std::ranges::equal(received.chains, lease.task.chains, same));
}

TEST(Wire, ReceivingStopsPastTheLimit) {
  Pipe pipe;
  SendBlobs(Message(), {{{v1::Fragment::CHUNK}, {std::string(5 << 20, 'x')}}}, pipe);
  Message first;
  Blobs received;
  EXPECT_EQ(ReceiveBlobs(first, pipe, 10, received), 1 << 20);
}

}  // namespace
}  // namespace wolff::server
