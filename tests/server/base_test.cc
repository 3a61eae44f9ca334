#include <gtest/gtest.h>

#include "server/auth/authenticator.h"
#include "server/auth/permissions.h"
#include "server/base/address.h"
#include "server/base/text.h"

namespace wolff::server {
namespace {

TEST(Permissions, NobodyMayMakeACallThatHasNoRule) {
  EXPECT_FALSE(CheckRole({"ada", Role::kAdministrator}, "ACallWithNoRule").ok());
}

TEST(BearerToken, TakesAnyCaseAndNoOtherScheme) {
  EXPECT_EQ(BearerToken("bEARER  abc "), "abc");
  for (const char* header : {"", "Bearer", "Basic abc", "abc"}) EXPECT_EQ(BearerToken(header), "");
}

TEST(Address, ReadsHostsAndPorts) {
  for (const char* text : {"localhost:7600", "10.0.0.1:0", "[::1]:65535"}) {
    EXPECT_EQ(Address::Parse(text).value().ToString(), text);
  }
  for (const char* text : {"", "7600", ":7600", "host", "host:", "host:65536", "host:-1", "::1:80",
                           "unix:1", "unix:/tmp/a:1", "a:1,b:2", "[]:1"}) {
    EXPECT_FALSE(Address::Parse(text).ok()) << text;
  }
}

TEST(Address, KnowsLoopback) {
  for (const char* host : {"127.0.0.1", "127.8.9.1", "::1"})
    EXPECT_TRUE(Address{host}.IsLoopback());
  for (const char* host : {"0.0.0.0", "::", "128.0.0.1"}) EXPECT_FALSE(Address{host}.IsLoopback());
}

TEST(Text, Bytes) {
  EXPECT_EQ(ParseBytes("500"), 500);
  EXPECT_EQ(ParseBytes("1.5 GB"), 1'500'000'000);
  EXPECT_EQ(ParseBytes("2gib"), int64_t{2} << 30);
  EXPECT_EQ(ParseBytes("16M"), 16'000'000);
  for (const char* text : {"", "GB", "-1MB", "1,5GB", "nan", "inf", "1iB", "1e30", "1 XB"}) {
    EXPECT_EQ(ParseBytes(text), std::nullopt) << text;
  }
}

TEST(Text, StaysTextInALog) {
  EXPECT_EQ(JsonString("a\"b\\\n\x1b[2J\u009bβ"), R"("a\"b\\\n\u001b[2J\u009bβ")");
  EXPECT_EQ(JsonString("a\xff\xc2"), R"("a??")");
  EXPECT_EQ(Abbreviate("aββ", 4), "aβ...");
}

}  // namespace
}  // namespace wolff::server
