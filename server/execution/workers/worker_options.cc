#include "server/execution/workers/worker_options.h"

#include <getopt.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <thread>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "common/status_macros.h"
#include "server/base/address.h"
#include "server/base/machine.h"
#include "server/base/text.h"
#include "server/execution/workers/certificates.h"
#include "server/execution/workers/options.h"

namespace wolff::server {
namespace {

using WorkerFlags = std::map<std::string, std::string>;

// The rest is for the program itself, and for what the estimates miss.
constexpr double kMemoryShare = 0.8;

std::string Environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

int64_t SlurmNumber(const char* name) {
  int value = 0;
  return absl::SimpleAtoi(Environment(name), &value) ? value : 0;
}

// Slurm does not always enforce an allocation's memory, so the machine's own limit is not enough.
int64_t AllottedMemoryBytes() {
  const int64_t machine = UsableMemoryBytes();
  const int64_t cpus = SlurmNumber("SLURM_CPUS_ON_NODE");
  const int64_t mebibytes =
      std::max(SlurmNumber("SLURM_MEM_PER_NODE"), cpus * SlurmNumber("SLURM_MEM_PER_CPU"));
  if (mebibytes > 0) return std::min(machine, mebibytes << 20);
  const int64_t cores = std::thread::hardware_concurrency();
  return cpus > 0 && cpus < cores ? machine / cores * cpus : machine;
}

absl::StatusOr<WorkerFlags> ReadFlags(int argc, char** argv) {
  const option known[] = {{"server", required_argument},
                          {"ca-cert", required_argument},
                          {"threads", required_argument},
                          {"memory", required_argument},
                          {"give-up", required_argument},
                          {"help", no_argument},
                          {}};
  WorkerFlags flags = {{"server", Environment("WOLFF_SERVER")},
                       {"ca-cert", Environment("WOLFF_CA_CERT")}};
  opterr = 0;
  int index = 0;
  while (optind < argc) {
    const std::string word = argv[optind];
    if (getopt_long(argc, argv, "+", known, &index) != 0) {
      return absl::InvalidArgumentError(JsonString(word) +
                                        " is not a flag, or lacks its value; see --help");
    }
    flags[known[index].name] = optarg == nullptr ? "" : optarg;
  }
  return flags;
}

absl::Status ReadServer(const std::string& text, const std::string& ca_path,
                        Uplink::Options& link) {
  link.trusted_certificates = Environment("WOLFF_CA_PEM");
  if (!ca_path.empty()) {
    WOLFF_ASSIGN_OR_RETURN(link.trusted_certificates, ReadCertificates("ca-cert", ca_path));
  }
  absl::string_view rest = text;
  const bool tls = absl::ConsumePrefix(&rest, "tls://");
  const bool plain = absl::ConsumePrefix(&rest, "plain://");
  absl::StatusOr<Address> address = Address::Parse(std::string(rest));
  if (!address.ok()) address = Address::Parse(std::string(rest) + ":7600");
  if (!address.ok()) {
    return absl::InvalidArgumentError("server: must be HOST or HOST:PORT, but is " +
                                      JsonString(text));
  }
  link.address = address->ToString();
  link.tls = tls || (!plain && (!link.trusted_certificates.empty() || !address->IsLoopback()));
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<WorkerSettings> ReadWorkerSettings(int argc, char** argv) {
  WOLFF_ASSIGN_OR_RETURN(WorkerFlags flags, ReadFlags(argc, argv));
  WorkerSettings settings = {.help = flags.contains("help")};
  if (settings.help) return settings;
  Uplink::Options& link = settings.link;
  WOLFF_RETURN_IF_ERROR(ReadServer(flags["server"], flags["ca-cert"], link));

  link.token = std::string(absl::StripAsciiWhitespace(Environment("WOLFF_TOKEN")));
  if (link.token.empty() || !std::ranges::all_of(link.token, absl::ascii_isgraph)) {
    return absl::InvalidArgumentError(
        "WOLFF_TOKEN: must hold a token from `wolff admin user add NAME --worker`");
  }
  link.threads = SlurmNumber("SLURM_CPUS_ON_NODE");
  if (link.threads <= 0) link.threads = UsableCores();
  if (flags.contains("threads") && (!absl::SimpleAtoi(flags["threads"], &link.threads) ||
                                    link.threads < 1 || link.threads > kMaxWorkerThreads)) {
    return absl::InvalidArgumentError(
        absl::StrCat("threads: must be from 1 to ", kMaxWorkerThreads));
  }
  link.memory_bytes = flags.contains("memory") ? ParseBytes(flags["memory"]).value_or(0)
                                               : int64_t(kMemoryShare * AllottedMemoryBytes());
  if (link.memory_bytes <= 0) return absl::InvalidArgumentError("memory: must be like 16GB");
  if (flags.contains("give-up")) {
    double seconds = 0;
    if (!absl::SimpleAtod(flags["give-up"], &seconds) || !(seconds >= 0)) {
      return absl::InvalidArgumentError("give-up: must be a number of seconds");
    }
    settings.patience = absl::Seconds(seconds);
  }
  return settings;
}

std::string_view WorkerUsage() {
  return R"(Computes slices for a wolff server. On SIGTERM it hands back its work and ends.
Usage: WOLFF_TOKEN=... wolffd worker --server HOST[:PORT] [OPTIONS]

The token comes from `wolff admin user add NAME --worker`.

  --server ADDRESS   also WOLFF_SERVER. TLS is used off loopback; tls:// or plain:// forces it
  --ca-cert FILE     also WOLFF_CA_CERT: the server's certificate, or its authority's
  --threads N        all the usable cores by default
  --memory SIZE      for its runs, such as 16GB; 80% of what it may use by default
  --give-up SECONDS  end after the server has been unreachable this long; never by default
)";
}

}  // namespace wolff::server
