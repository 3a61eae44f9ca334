wolff_library(wolff_workers
  allocator.cc certificates.cc cluster.cc roster.cc slurm.cc uplink.cc wire.cc
  worker_main.cc worker_options.cc worker_service.cc
  LINK OpenSSL::Crypto wolff_scheduler wolff_worker_grpc)
# One compilation parses gRPC's headers once.
set_target_properties(wolff_workers PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
