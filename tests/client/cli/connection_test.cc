#include <gmock/gmock.h>

#include "client/cli/connection/target.h"
#include "tests/client/cli/failures.h"

namespace wolff::cli {
namespace {

TEST(Address, HasADefaultPort) {
  EXPECT_EQ(ParseAddress("Lab.Example.org", "").place, "lab.example.org:7600");
  EXPECT_EQ(ParseAddress("[::1]", "").place, "[::1]:7600");
  EXPECT_EQ(ParseAddress("tls://[::1]:80", "").place, "[::1]:80");
}

TEST(Address, UsesTlsUnlessOnLoopbackOrToldNotTo) {
  for (const char* address : {"lab", "10.0.0.1:1", "127.0.0.1.example.org", "tls://localhost"}) {
    EXPECT_TRUE(ParseAddress(address, "").tls) << address;
  }
  for (const char* address : {"localhost", "127.0.0.2:1", "[::1]", "plain://lab"}) {
    EXPECT_FALSE(ParseAddress(address, "").tls) << address;
  }
  EXPECT_TRUE(ParseAddress("localhost", "a certificate").tls);
}

TEST(Address, RefusesWhatIsNotOne) {
  for (const char* address : {"", ":80", "lab:0", "lab:99999", "http://lab", "::1", "a b"}) {
    EXPECT_THAT(FailureOf([&] { ParseAddress(address, ""); }), testing::HasSubstr("not an address"))
        << address;
  }
}

}  // namespace
}  // namespace wolff::cli
