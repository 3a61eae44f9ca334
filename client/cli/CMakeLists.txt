find_package(CLI11 CONFIG REQUIRED)
find_package(gRPC CONFIG REQUIRED)

# What needs no server, and so has unit tests.
wolff_library(wolff_cli_base
  arguments/arguments.cc arguments/command.cc arguments/help.cc arguments/parser.cc
  arguments/suggestion.cc
  base/files.cc base/interrupt.cc base/process.cc base/terminal.cc base/text.cc
  views/configuration_csv.cc views/job_view.cc views/json.cc views/progress_bar.cc
  views/results_view.cc views/run_table.cc views/server_view.cc views/table.cc views/warnings.cc
  LINK wolff_proto CLI11::CLI11 absl::str_format absl::strings absl::time)

wolff_program(wolff main.cc
  commands/fetch_results.cc commands/follow.cc commands/job_commands.cc commands/listing.cc
  commands/result_commands.cc commands/run_commands.cc commands/selection.cc
  commands/server_commands.cc commands/session.cc commands/spec_input.cc
  connection/client.cc connection/login_file.cc connection/private_server.cc connection/target.cc
  connection/transport.cc
  LINK wolff_cli_base gRPC::grpc++ absl::cleanup absl::status)
set_source_files_properties(main.cc PROPERTIES COMPILE_DEFINITIONS WOLFF_VERSION="${PROJECT_VERSION}")
