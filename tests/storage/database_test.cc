#include "storage/database.h"

#include <gtest/gtest.h>

#include <fstream>

#include "absl/synchronization/notification.h"
#include "common/status_macros.h"
#include "storage/data_directory.h"
#include "storage/jobs.h"
#include "storage/purge.h"
#include "storage/tables.h"
#include "storage/users.h"
#include "tests/storage/scratch_directory.h"

namespace wolff::storage {
namespace {

class DatabaseTest : public testing::Test {
 protected:
  static WriteQueue::Write Charge(int64_t bytes, const absl::Status& then, absl::Status& outcome) {
    return {[bytes, then](Connection& connection) {
              WOLFF_RETURN_IF_ERROR(AddUsage(connection, "ada", {.stored_bytes = bytes}));
              return then;
            },
            [&outcome](const absl::Status& status) { outcome = status; }};
  }

  int64_t StoredBytes() {
    return database_->Fetch([](Connection& connection) { return LoadUsage(connection, "ada"); })
        .value()
        .stored_bytes;
  }

  // Returns once the writer is in a transaction that has charged 1 byte. It goes on at `release`.
  void HoldWriter(absl::Notification& release) {
    absl::Notification entered;
    database_->WriteLater({[&entered, &release](Connection& connection) {
      absl::Status status = AddUsage(connection, "ada", {.stored_bytes = 1});
      entered.Notify();
      release.WaitForNotification();
      return status;
    }});
    entered.WaitForNotification();
  }

  ScratchDirectory directory_;
  std::unique_ptr<Database> database_ = Database::Open(directory_.path() + "/a?b#c%41.db").value();
};

TEST_F(DatabaseTest, ThePathIsNotReadAsAUri) {
  EXPECT_TRUE(std::filesystem::exists(directory_.path() + "/a?b#c%41.db"));
}

TEST_F(DatabaseTest, AReaderNeitherWaitsForAWriteNorSeesIt) {
  absl::Notification release;
  HoldWriter(release);
  EXPECT_EQ(StoredBytes(), 0);
  release.Notify();
  database_->Flush();
  EXPECT_EQ(StoredBytes(), 1);
}

TEST_F(DatabaseTest, AFailedWriteIsUndoneAloneAmongThoseOfItsTransaction) {
  absl::Notification release;
  absl::Status outcomes[3];
  HoldWriter(release);
  database_->WriteLater(Charge(10, absl::OkStatus(), outcomes[0]));
  database_->WriteLater(Charge(100, absl::AbortedError("no"), outcomes[1]));
  database_->WriteLater(Charge(1000, absl::OkStatus(), outcomes[2]));
  release.Notify();
  database_->Flush();
  EXPECT_EQ(StoredBytes(), 1011);
  EXPECT_TRUE(outcomes[0].ok() && absl::IsAborted(outcomes[1]) && outcomes[2].ok());
}

TEST_F(DatabaseTest, NoWriteIsAcknowledgedUnlessItsTransactionCommits) {
  absl::Notification release;
  absl::Status outcome;
  HoldWriter(release);
  database_->WriteLater(Charge(10, absl::OkStatus(), outcome));
  const auto overflow = [](Connection& connection) {
    WOLFF_RETURN_IF_ERROR(connection.Script("PRAGMA max_page_count = 1"));
    return SaveTable(connection, "big", "ada", {std::string(1 << 20, 'x')}, 0);
  };
  absl::Status overflowed;
  database_->WriteLater({overflow, [&](const absl::Status& status) { overflowed = status; }});
  release.Notify();
  database_->Flush();
  EXPECT_TRUE(absl::IsResourceExhausted(overflowed)) << overflowed;
  // Whether the two shared a transaction depends on the clock.
  EXPECT_EQ(StoredBytes() / 10, outcome.ok() ? 1 : 0);
}

TEST_F(DatabaseTest, ATableLivesAsLongAsAJobNamesIt) {
  JobRow job = {.owner = "bob"};
  const auto has_table = [&] {
    return database_->Fetch([](Connection& connection) { return LoadTable(connection, "t"); }).ok();
  };
  const auto collect = [&](int64_t cutoff) {
    return database_->Write(
        [&](Connection& connection) { return DeleteUnusedTables(connection, cutoff); });
  };
  const auto upload = [&](Connection& connection) {
    WOLFF_RETURN_IF_ERROR(SaveTable(connection, "t", "ada", {"abc"}, 1));
    WOLFF_RETURN_IF_ERROR(SaveTable(connection, "t", "ada", {"abc"}, 2));
    WOLFF_RETURN_IF_ERROR(InsertJob(connection, job));
    return UseTable(connection, "t", job.id, 5);
  };
  ASSERT_TRUE(database_->Write(upload).ok());
  EXPECT_TRUE(collect(9).ok() && has_table());
  EXPECT_EQ(StoredBytes(), 3);

  job.state = JobState::kDeleted;
  ASSERT_TRUE(
      database_->Write([&](Connection& connection) { return SaveJob(connection, job); }).ok());
  ASSERT_TRUE(Purge(*database_, false).ok());
  EXPECT_TRUE(collect(5).ok() && has_table());
  EXPECT_TRUE(collect(6).ok() && !has_table());
  EXPECT_EQ(StoredBytes(), 0);
}

TEST_F(DatabaseTest, AServicesPrivateTemporaryFolderDoesNotOutlastIt) {
  const std::string mounts = database_->path() + ".mounts";
  std::ofstream(mounts)
      << "1 0 8:1 / / ro - ext4 /dev/sda1 rw\n"
         "2 1 8:1 /var/tmp/systemd-private-3f-wolffd.service-x/tmp /var/tmp rw -\n"
         "3 2 8:2 / /var/tmp/disk rw - ext4 /dev/sda2 rw\n";
  for (const char* lost : {"/var/tmp", "/var/tmp/new/", "/var/lib/../tmp/new"}) {
    EXPECT_TRUE(absl::IsFailedPrecondition(CheckOutlastsService(lost, mounts))) << lost;
  }
  for (const char* kept : {"/var/tmp2", "/var/tmp/disk/new", "/var/lib/wolff"}) {
    EXPECT_EQ(CheckOutlastsService(kept, mounts), absl::OkStatus()) << kept;
  }
}

}  // namespace
}  // namespace wolff::storage
