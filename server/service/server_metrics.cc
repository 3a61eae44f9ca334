#include "server/service/server_metrics.h"

#include <sys/stat.h>
#include <unistd.h>

#include <fstream>

#include "server/execution/scheduler/disk_guard.h"
#include "server/execution/scheduler/scheduler.h"

namespace wolff::server {
namespace {

double FileBytes(const std::string& path) {
  struct stat info = {};
  return stat(path.c_str(), &info) == 0 ? info.st_size : 0;
}

double ResidentBytes() {
  double pages = 0;
  // The second number.
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * sysconf(_SC_PAGESIZE);
}

}  // namespace

void AddServerMetrics(const Backend& backend, const storage::DataDirectory& directory,
                      const Dispatcher& dispatcher, Metrics& metrics) {
  using enum Metrics::Kind;
  using Load = Scheduler::Load;
  const auto load = [&backend](auto member) {
    return [&backend, member]() -> double { return backend.scheduler.load().*member; };
  };
  metrics.Add(kGauge, "wolff_threads", "Threads that compute, workers' included.",
              load(&Load::threads));
  metrics.Add(kGauge, "wolff_active_jobs", "Jobs that are queued or running.",
              load(&Load::active_jobs));
  metrics.Add(kGauge, "wolff_running_chains", "Units in a slice.", load(&Load::running_units));
  metrics.Add(kGauge, "wolff_queued_chains", "Units that wait.", load(&Load::queued_units));
  metrics.Add(kGauge, "wolff_memory_budget_bytes", "Memory for runs.", load(&Load::memory_bytes));
  metrics.Add(kGauge, "wolff_memory_used_bytes", "Memory granted to runs.",
              load(&Load::used_memory_bytes));
  metrics.Add(kCounter, "wolff_slices_total", "Slices committed.", load(&Load::committed_slices));
  metrics.Add(kCounter, "wolff_samples_total", "Samples committed.",
              load(&Load::committed_samples));
  metrics.Add(kCounter, "wolff_cpu_seconds_total", "CPU time of the slices committed.",
              load(&Load::committed_cpu_seconds));
  metrics.Add(kGauge, "wolff_open_streams", "Streaming calls in progress.",
              [&dispatcher] { return dispatcher.open_streams(); });
  metrics.Add(kGauge, "wolff_work_paused", "1 while the disk is full or refuses writes.",
              [&backend] { return !backend.disk.Problem().empty(); });
  metrics.Add(kGauge, "wolff_disk_free_bytes", "Room on the data directory's disk.",
              [&directory] { return directory.Space().value_or(storage::DiskSpace()).free_bytes; });
  metrics.Add(kGauge, "wolff_database_bytes", "The database and its log.", [&directory] {
    return FileBytes(directory.database_path()) + FileBytes(directory.database_path() + "-wal");
  });
  metrics.Add(kGauge, "process_resident_memory_bytes", "Resident memory.", ResidentBytes);
}

}  // namespace wolff::server
