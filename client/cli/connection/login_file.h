#pragma once

// What `wolff login` keeps. The Python client reads the same file.

#include <optional>
#include <string>

namespace wolff::cli {

struct Login {
  std::string server;
  std::string token;
  // PEM text, or empty for the system's certificate authorities.
  std::string ca_cert;
};

std::string LoginPath();

// Nothing if there is no file.
std::optional<Login> ReadLogin();

void WriteLogin(const Login& login);

// Returns whether there was a file.
bool RemoveLogin();

}  // namespace wolff::cli
