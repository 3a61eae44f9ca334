#include "client/cli/commands/commands.h"

namespace wolff::cli {

Program WolffProgram() {
  return {{RunCommands(), JobCommands(), ResultCommands(), AnalysisCommands(), ServerCommands()},
          {"For every command",
           {{"json", "", "Print JSON, for programs"},
            {"server", "ADDRESS", "HOST[:PORT], unix:PATH or private (or set WOLFF_SERVER)"},
            {"ca-cert", "FILE", "The server's certificate (or set WOLFF_CA_CERT)"},
            {"data-dir", "DIR", "Use the private server in this folder"},
            {"help", "", "Show this help", 'h'}}}};
}

}  // namespace wolff::cli
