#include <gmock/gmock.h>
#include <google/protobuf/text_format.h>
#include <google/protobuf/util/json_util.h>
#include <google/protobuf/util/message_differencer.h>

#include "client/cli/views/configuration_csv.h"
#include "client/cli/views/table.h"
#include "client/cli/views/warnings.h"
#include "proto/json.h"
#include "wolff/v1/results.pb.h"

namespace wolff::cli {
namespace {

v1::GetResultsResponse AwkwardResults() {
  v1::GetResultsResponse results;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(
      R"(job { state: RUNNING create_time { seconds: 86400 }
               spec { name: "a\"\\\n\001τ" seed: 18446744073709551615 size { sides: [4, 4] } } }
         runs { samples: 20000 observables { key: "energy" value { mean: -0.1 tau: 1e-300 } } })",
      &results));
  return results;
}

TEST(Json, ProtobufReadsItBack) {
  for (const JsonLayout layout : {JsonLayout::kIndented, JsonLayout::kOneLine}) {
    v1::GetResultsResponse read;
    ASSERT_TRUE(
        google::protobuf::util::JsonStringToMessage(ToJson(AwkwardResults(), layout), &read).ok());
    EXPECT_TRUE(google::protobuf::util::MessageDifferencer::Equals(read, AwkwardResults()));
  }
}

TEST(Json, HasEveryFieldAndPlainCounts) {
  const std::string json = ToJson(AwkwardResults(), JsonLayout::kOneLine);
  for (const char* part : {R"("warnings": [])", R"("mean": -0.1, "error": null)",
                           R"("samples": 20000)", R"("seed": "18446744073709551615")"}) {
    EXPECT_THAT(json, testing::HasSubstr(part));
  }
}

TEST(Table, LinesUpPointsAndDropsEmptyColumns) {
  Table table({{"name"}, {"empty"}, {"x", Table::Align::kPoint}, {"n", Table::Align::kRight}});
  table.Add({{"τ"}, {""}, {"-10.5(1.2)"}, {"1"}});
  table.Add({{"a\n"}, {""}, {"3(40)"}, {"100"}});
  EXPECT_EQ(table.ToText(),
            "name   x             n\n"
            "τ      -10.5(1.2)    1\n"
            "a\\x0a    3(40)     100\n");
}

TEST(Table, CsvKeepsTextAsText) {
  Table table({{"a"}, {"b"}, {"c"}});
  table.Add({{"=1+1"}, {"-1.5"}, {"x,\"y\""}});
  EXPECT_EQ(table.ToCsv(), "a,b,c\n'=1+1,-1.5,\"x,\"\"y\"\"\"\n");
}

TEST(WarningDigest, GivesEachKindOnce) {
  WarningDigest digest;
  for (const int run : {0, 1, 2, 9}) {
    Warnings warnings;
    warnings.Add("too_short: by " + std::to_string(run));
    digest.Add(run, warnings);
  }
  EXPECT_THAT(digest.ToText(), testing::EndsWith("runs 0-2, 9, as in run 0: too_short: by 0\n"));
}

TEST(ConfigurationCsv, JoinsASpinThatTwoPartsSplit) {
  const std::vector<float> spins = {1, 0, 0.5, -0.5, 0, 1, -1, 0};
  const std::string bytes(reinterpret_cast<const char*>(spins.data()), 4 * spins.size());
  v1::ConfigurationChunk first;
  first.add_size(2);
  first.set_sites_per_cell(2);
  first.set_components(2);
  first.set_values(bytes.substr(0, 13));
  v1::ConfigurationChunk second;
  second.set_values(bytes.substr(13));
  ConfigurationCsv csv;
  EXPECT_EQ(csv.Convert(first), "site,x,sublattice,s1,s2\n0,0,0,1,0\n");
  EXPECT_EQ(csv.Convert(second), "1,0,1,0.5,-0.5\n2,1,0,0,1\n3,1,1,-1,0\n");
}

}  // namespace
}  // namespace wolff::cli
