#pragma once

#include <string>

#include "client/cli/arguments/arguments.h"

namespace wolff::cli {

// Which server to call, and how.
struct Target {
  enum class Kind { kPrivate, kSocket, kTcp };

  Kind kind = Kind::kPrivate;
  // The data directory, the socket's path, or HOST:PORT.
  std::string place;
  bool tls = false;
  std::string token;
  // PEM text, or empty for the system's certificate authorities.
  std::string ca_cert;

  std::string Describe() const;
};

// Reads "private", "unix:PATH" or "[tls://|plain://]HOST[:PORT]". Leaves the token and the private
// server's place empty.
Target ParseAddress(const std::string& address, const std::string& ca_cert);

// The text of the file that --ca-cert or WOLFF_CA_CERT names, or "".
std::string GivenCaCert(const Arguments& arguments);

// The private server's.
std::string DataDirectory(const Arguments& arguments);

// From the flags, else the environment, else the login file, else the private server.
Target ChooseTarget(const Arguments& arguments);

}  // namespace wolff::cli
