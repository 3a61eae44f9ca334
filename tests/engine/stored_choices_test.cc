// A stored run is planned again whenever it is read or resumed. So what a release chose for it, and
// the columns that it recorded, are part of that release's format.

#include <gtest/gtest.h>

#include <cmath>
#include <fstream>
#include <iterator>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "engine/run/plan.h"
#include "tests/engine/chains.h"

namespace wolff::testing {
namespace {

// The columns, then each temperature at which the kernel or the move changes.
std::string ChoicesOverTemperature(const std::string& flags) {
  RunConfig config = Flags(flags + " -T 1");
  std::string text = flags + "\n  " + absl::StrJoin(PlanRun(config)->series.columns, " ") + "\n";
  std::string last;
  for (int step = -200; step <= 100; ++step) {
    config.temperature = std::pow(10.0, step / 50.0);
    const RunDescription plan = PlanRun(config).value();
    const std::string choice = plan.kernel + " " + plan.move;
    if (std::exchange(last, choice) == choice) continue;
    absl::StrAppendFormat(&text, "  from T=%.3g: %s, sigma %.4g, harmonic %d\n", config.temperature,
                          choice, plan.sigma.value_or(0), plan.harmonic);
  }
  return text;
}

TEST(StoredChoicesTest, AreThoseOfFormat1) {
  std::string choices;
  for (const char* model : {"ising", "ising -J -1", "potts --q 3", "clock --q 6", "xy",
                            "heisenberg", "vector --n 5", "dgm"}) {
    for (const char* rest : {"--size 3x5", "--size 32x32", "--size 8x8x8 -H 0.5"}) {
      choices += ChoicesOverTemperature(absl::StrFormat("--model %s %s", model, rest));
    }
  }
  for (const char* flags : {"--model xy --size 32x32 --potential 0.3*cos(4*theta)",
                            "--model heisenberg --size 32x32 --potential s3^2",
                            "--model potts --q 4 --size 32x32 --random-field 0.5",
                            "--model ising --size 8x8 --lattice kagome --correlation-axis x"}) {
    choices += ChoicesOverTemperature(flags);
  }
  std::ifstream file(WOLFF_TEST_DATA "/formats/choices-1.txt");
  EXPECT_EQ(choices, std::string(std::istreambuf_iterator<char>(file), {}));
}

}  // namespace
}  // namespace wolff::testing
