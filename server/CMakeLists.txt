find_package(OpenSSL REQUIRED)
find_package(Protobuf REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)
find_package(spdlog CONFIG REQUIRED)

# Logs, metrics and other things that any part of the server may use.
wolff_library(wolff_server_base
  auth/authenticator.cc base/address.cc base/log.cc base/machine.cc base/metrics.cc base/text.cc
  base/version.cc
  LINK absl::statusor absl::str_format absl::strings)
target_link_libraries(wolff_server_base PRIVATE
  prometheus-cpp::pull protobuf::libprotobuf spdlog::spdlog)
set_source_files_properties(base/version.cc PROPERTIES
  COMPILE_DEFINITIONS WOLFF_VERSION="${PROJECT_VERSION}")

wolff_library(wolff_scheduler
  jobs/active_job.cc jobs/chain_records.cc jobs/progress.cc jobs/slice_commit.cc jobs/stored_job.cc
  jobs/table_store.cc jobs/transitions.cc
  scheduler/crash_ledger.cc scheduler/disk_guard.cc scheduler/fair_queue.cc scheduler/local_pool.cc
  scheduler/recovery.cc scheduler/scheduler.cc scheduler/scheduler_leases.cc
  slice/chain_record_format.cc slice/slice_runner.cc
  LINK absl::failure_signal_handler wolff_results wolff_server_base wolff_spec wolff_storage)

wolff_add_folders(spec results http workers)
