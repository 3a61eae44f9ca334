#include "server/maintenance.h"

#include <cerrno>
#include <filesystem>
#include <fstream>

#include "absl/strings/substitute.h"
#include "common/status_macros.h"
#include "server/auth/certificate.h"
#include "server/base/address.h"
#include "storage/backup.h"
#include "storage/data_directory.h"

namespace wolff::server {
namespace {

constexpr char kCertificateAdvice[] = R"(Wrote $0 and $1.

Start the server with
  --listen 0.0.0.0:7600 --tls-cert $0 --tls-key $1
or with the keys listen, tls_cert and tls_key in its configuration file.

Each user needs a copy of cert.pem, which is no secret, and a token from `wolff admin user add NAME`:
  wolff login --server tls://$2 --ca-cert cert.pem
Keep key.pem on this machine.
)";

absl::Status WriteTextFile(const std::string& path, const std::string& text) {
  std::ofstream file(path);
  if (!(file << text << std::flush)) return absl::ErrnoToStatus(errno, "cannot write " + path);
  return storage::Sync(path);
}

}  // namespace

absl::StatusOr<std::string> WriteCertificate(const std::string& data_dir,
                                             const std::vector<std::string>& hosts) {
  WOLFF_ASSIGN_OR_RETURN(const TlsIdentity identity, MakeCertificate(hosts));
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::absolute(data_dir, error) / "tls";
  if (!error) std::filesystem::create_directories(folder, error);
  if (error) return absl::ErrnoToStatus(error.value(), "data_dir: cannot make " + folder.string());
  const std::string certificate = folder / "cert.pem";
  const std::string key = folder / "key.pem";
  if (std::filesystem::exists(certificate, error) || std::filesystem::exists(key, error)) {
    return absl::FailedPreconditionError(
        "make-certificate: " + folder.string() +
        " has one already, which clients may trust; remove it first to make another");
  }
  WOLFF_RETURN_IF_ERROR(WriteTextFile(key, identity.key));
  WOLFF_RETURN_IF_ERROR(WriteTextFile(certificate, identity.certificate));
  std::filesystem::permissions(certificate, static_cast<std::filesystem::perms>(0644), error);
  return absl::Substitute(kCertificateAdvice, certificate, key, Address{hosts[0], 7600}.ToString());
}

absl::StatusOr<std::string> RestoreBackup(const std::string& data_dir, const std::string& backup) {
  WOLFF_ASSIGN_OR_RETURN(const auto directory, storage::DataDirectory::Acquire(data_dir));
  storage::RemoveUnfinishedCopies(directory->path());
  WOLFF_RETURN_IF_ERROR(storage::Restore(backup, directory->database_path()));
  return absl::Substitute("Restored $0 into $1. Its unfinished jobs resume when wolffd starts.\n",
                          backup, directory->path());
}

}  // namespace wolff::server
