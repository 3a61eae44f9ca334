#include "server/transport/http/tickets.h"

#include <gtest/gtest.h>

namespace wolff::server {
namespace {

absl::Time At(int seconds) { return absl::FromUnixSeconds(seconds); }

TEST(Tickets, AreTakenOnceAndOnlyInTime) {
  Tickets<int> tickets(absl::Seconds(10));
  const std::string prompt = tickets.Issue("a", 1, At(0));
  const std::string late = tickets.Issue("a", 2, At(0));
  EXPECT_EQ(tickets.Take(prompt, At(9)), 1);
  EXPECT_EQ(tickets.Take(prompt, At(9)), std::nullopt);
  EXPECT_EQ(tickets.Take(late, At(10)), std::nullopt);
}

TEST(Tickets, LastWhileTheyAreRenewed) {
  Tickets<int> tickets(absl::Seconds(10));
  const std::string secret = tickets.Issue("a", 1, At(0));
  EXPECT_EQ(tickets.Renew(secret, At(9)), 1);
  EXPECT_EQ(tickets.Renew(secret, At(18)), 1);
  EXPECT_EQ(tickets.Renew(secret, At(28)), std::nullopt);
}

TEST(Tickets, AFloodPushesOutOnlyItsOwnersOldest) {
  Tickets<int> tickets(absl::Hours(1));
  const std::string bystander = tickets.Issue("a", 1, At(0));
  const std::string oldest = tickets.Issue("b", 2, At(1));
  const std::string second = tickets.Issue("b", 3, At(2));
  for (int i = 1; i < Tickets<int>::kMaxPerOwner; ++i) tickets.Issue("b", 4, At(3));
  EXPECT_EQ(tickets.Take(bystander, At(4)), 1);
  EXPECT_EQ(tickets.Take(oldest, At(4)), std::nullopt);
  EXPECT_EQ(tickets.Take(second, At(4)), 3);
}

}  // namespace
}  // namespace wolff::server
