#include "server/config.h"

#include <cmath>
#include <cstdlib>
#include <type_traits>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "common/byte_size.h"
#include "common/status_macros.h"
#include "server/base/machine.h"
#include "server/base/text.h"
#include "server/execution/workers/slurm.h"

namespace wolff::server {
namespace {

// The rest is for the server itself, the page cache and the machine's other users.
constexpr double kDefaultMemoryShare = 0.8;

absl::Status MustBe(const std::string& what, const std::string& text) {
  return absl::InvalidArgumentError(absl::StrCat("must be ", what, ", but is ", JsonString(text)));
}

template <typename Number>
absl::Status SetNumber(const std::string& text, double min, double max, Number& target) {
  constexpr bool kWhole = std::is_integral_v<Number>;
  double number = 0;
  if (!absl::SimpleAtod(text, &number) || !(number >= min && number <= max) ||
      (kWhole && number != std::floor(number))) {
    return MustBe(absl::StrCat(kWhole ? "a whole number" : "a number", " from ", min, " to ", max),
                  text);
  }
  target = static_cast<Number>(number);
  return absl::OkStatus();
}

template <typename Target>
absl::Status SetBytes(const std::string& text, int64_t min, Target& target) {
  const std::optional<int64_t> bytes = ParseBytes(text);
  if (!bytes || *bytes < min) {
    return MustBe(
        absl::StrCat("a size with its unit, such as 16GB, of at least ", FormatBytes(min)), text);
  }
  target = *bytes;
  return absl::OkStatus();
}

template <typename Enum>
absl::Status SetChoice(const std::string& text, std::initializer_list<const char*> names,
                       Enum& target) {
  for (const char* const& name : names) {
    if (absl::AsciiStrToLower(text) != name) continue;
    target = static_cast<Enum>(&name - names.begin());
    return absl::OkStatus();
  }
  return MustBe("one of " + absl::StrJoin(names, ", "), text);
}

template <std::string Config::*kMember>
absl::Status SetText(const std::string& text, Config& config) {
  config.*kMember = text;
  return absl::OkStatus();
}

// An empty address switches off what a configuration file switched on.
template <std::optional<Address> Config::*kMember>
absl::Status SetAddress(const std::string& text, Config& config) {
  (config.*kMember).reset();
  if (text.empty()) return absl::OkStatus();
  WOLFF_ASSIGN_OR_RETURN(config.*kMember, Address::Parse(text));
  return absl::OkStatus();
}

template <std::string SlurmOptions::*kMember>
absl::Status SetSlurmText(const std::string& text, Config& config) {
  config.cluster.slurm.*kMember = text;
  return absl::OkStatus();
}

using Text = const std::string&;

constexpr Setting kSettings[] = {
    {"data_dir", "DIR",
     "Where the database and the socket are. Default: WOLFF_DATA_DIR, or ~/.local/share/wolff",
     SetText<&Config::data_dir>},
    {"listen", "HOST:PORT", "Also serve gRPC on TCP, to users with tokens",
     SetAddress<&Config::listen>},
    {"http", "HOST:PORT", "Serve the web page", SetAddress<&Config::http>},
    {"http_url", "URL", "The page's address as browsers see it, if that is another",
     SetText<&Config::http_url>},
    {"metrics", "HOST:PORT", "Serve Prometheus metrics at /metrics, with no token or TLS",
     SetAddress<&Config::metrics>},
    {"tls_cert", "FILE", "The PEM certificate for listen and http", SetText<&Config::tls_cert>},
    {"tls_key", "FILE", "Its PEM key", SetText<&Config::tls_key>},
    {"allow_plaintext", nullptr,
     "Listen off loopback without TLS, although tokens can then be read",
     [](Text text, Config& config) {
       return SetChoice(text, {"false", "true"}, config.allow_plaintext);
     }},
    {"threads", "N", "Threads that compute; 0 leaves it all to workers. Default: one for each core",
     [](Text text, Config& config) { return SetNumber(text, 0, 4096, config.threads); }},
    {"memory", "SIZE", "For runs and large calls, such as 16GB. Default: 80% of what is usable",
     [](Text text, Config& config) { return SetBytes(text, 20'000'000, config.memory_bytes); }},
    {"slice_seconds", "SECONDS", "Time between a run's commits. Default: 1",
     [](Text text, Config& config) { return SetNumber(text, 0.001, 3600, config.slice_seconds); }},
    {"min_free_disk", "SIZE",
     "Pause work when the disk has less room. Default: 256MB, or 5% of a small disk",
     [](Text text, Config& config) { return SetBytes(text, 0, config.min_free_disk_bytes); }},
    {"max_queued_runs", "N", "Unfinished runs that each user may have. Default: 200000",
     [](Text text, Config& config) { return SetNumber(text, 1, 1e9, config.limits.queued_runs); }},
    {"max_storage", "SIZE", "What each user may store, such as 100GB. Default: no limit",
     [](Text text, Config& config) { return SetBytes(text, 10'000, config.limits.storage_bytes); }},
    {"idle_exit", "SECONDS", "Exit after so long with no jobs and no calls. Default: 0, never",
     [](Text text, Config& config) { return SetNumber(text, 0, 1e9, config.idle_exit_seconds); }},
    {"worker_slice_seconds", "SECONDS", "Time between a worker's commits. Default: 10",
     [](Text text, Config& config) {
       return SetNumber(text, 0.001, 3600, config.cluster.slice_seconds);
     }},
    {"worker_timeout", "SECONDS", "Silence after which a worker loses its slices. Default: 30",
     [](Text text, Config& config) {
       return SetNumber(text, 0.1, 3600, config.cluster.timeout_seconds);
     }},
    {"slurm", nullptr, "Submit workers to Slurm while runs wait",
     [](Text text, Config& config) {
       return SetChoice(text, {"false", "true"}, config.cluster.slurm.enabled);
     }},
    {"slurm_partition", "NAME", "Default: Slurm's", SetSlurmText<&SlurmOptions::partition>},
    {"slurm_account", "NAME", "Default: Slurm's", SetSlurmText<&SlurmOptions::account>},
    {"slurm_time_limit", "TIME", "For each allocation, such as 4:00:00. Default: Slurm's",
     SetSlurmText<&SlurmOptions::time_limit>},
    {"slurm_max_allocations", "N", "Waiting and running together. Default: 16",
     [](Text text, Config& config) {
       return SetNumber(text, 1, 1e4, config.cluster.slurm.max_allocations);
     }},
    {"slurm_cpus", "N", "For each allocation. Default: 1",
     [](Text text, Config& config) {
       return SetNumber(text, 1, kMaxWorkerThreads, config.cluster.slurm.cpus);
     }},
    {"slurm_memory", "SIZE", "For each allocation, such as 8GB. Default: Slurm's",
     [](Text text, Config& config) {
       return SetBytes(text, 20'000'000, config.cluster.slurm.memory_bytes);
     }},
    {"slurm_sbatch_options", "TEXT", "More flags for sbatch, split at spaces",
     [](Text text, Config& config) {
       config.cluster.slurm.sbatch_options = absl::StrSplit(text, ' ', absl::SkipEmpty());
       return absl::OkStatus();
     }},
    {"slurm_program", "PATH", "wolffd on the nodes. Default: this program's path",
     SetSlurmText<&SlurmOptions::program>},
    {"slurm_address", "HOST:PORT", "How the nodes reach this server. Default: as in listen",
     [](Text text, Config& config) {
       WOLFF_ASSIGN_OR_RETURN(config.cluster.slurm.address, Address::Parse(text));
       return absl::OkStatus();
     }},
    {"slurm_ca_cert", "FILE",
     "What workers trust. Default: tls_cert if self-signed, else the system's roots",
     SetSlurmText<&SlurmOptions::ca_cert>},
    {"slurm_idle_seconds", "SECONDS",
     "An allocation with no work is given back after this. Default: 60",
     [](Text text, Config& config) {
       return SetNumber(text, 0.1, 1e6, config.cluster.slurm.idle_seconds);
     }},
    {"slurm_poll_seconds", "SECONDS", "Time between calls of squeue. Default: 10",
     [](Text text, Config& config) {
       return SetNumber(text, 0.1, 600, config.cluster.slurm.poll_seconds);
     }},
    {"log_level", "LEVEL", "debug, info (the default), warning or error",
     [](Text text, Config& config) {
       return SetChoice(text, {"debug", "info", "warning", "error"}, config.log_level);
     }},
    {"log_format", "FORMAT", "text (the default) or json",
     [](Text text, Config& config) {
       return SetChoice(text, {"text", "json"}, config.log_format);
     }},
};

std::string DefaultDataDirectory() {
  const std::pair<const char*, const char*> kPlaces[] = {
      {"WOLFF_DATA_DIR", ""}, {"XDG_DATA_HOME", "/wolff"}, {"HOME", "/.local/share/wolff"}};
  for (const auto& [variable, suffix] : kPlaces) {
    const char* value = std::getenv(variable);
    if (value != nullptr && *value != '\0') return absl::StrCat(value, suffix);
  }
  return "";
}

absl::Status CheckEncrypted(const char* key, const std::optional<Address>& address,
                            const Config& config) {
  if (!address || !config.tls_cert.empty() || config.allow_plaintext || address->IsLoopback()) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrCat(
      key, ": ", address->ToString(), " is not a loopback address, so it needs TLS. Make a",
      " certificate with `wolffd --make-certificate HOST`, and give --tls-cert and --tls-key; or,",
      " on a network that you trust, give --allow-plaintext"));
}

}  // namespace

Config DefaultConfig() {
  return {.data_dir = DefaultDataDirectory(),
          .threads = UsableCores(),
          .memory_bytes = static_cast<int64_t>(kDefaultMemoryShare * UsableMemoryBytes())};
}

std::span<const Setting> Settings() { return kSettings; }

absl::Status ApplySetting(const Setting& setting, const std::string& text, Config& config) {
  absl::Status status = setting.apply(text, config);
  if (status.ok()) return status;
  return absl::InvalidArgumentError(absl::StrCat(setting.key, ": ", status.message()));
}

absl::Status CheckConfig(const Config& config) {
  if (config.data_dir.empty()) return absl::InvalidArgumentError("data_dir: give --data-dir DIR");
  if (config.tls_cert.empty() != config.tls_key.empty()) {
    return absl::InvalidArgumentError("tls_cert: give both tls_cert and tls_key, or neither");
  }
  if (config.cluster.slurm.enabled && !config.listen) {
    return absl::InvalidArgumentError("slurm: needs --listen, an address that the nodes can reach");
  }
  // The ids of jobs on several clusters may clash.
  if (const std::string cluster = ChosenCluster(config.cluster.slurm.sbatch_options);
      config.cluster.slurm.enabled && (cluster == "all" || cluster.find(',') != cluster.npos)) {
    return absl::InvalidArgumentError(
        "slurm_sbatch_options: a server can use only one cluster, not " + cluster +
        "; name it with --clusters=NAME");
  }
  WOLFF_RETURN_IF_ERROR(CheckEncrypted("listen", config.listen, config));
  return CheckEncrypted("http", config.http, config);
}

}  // namespace wolff::server
