#pragma once

#include <string>
#include <string_view>

namespace wolff::server {

// 192 random bits, in hexadecimal.
std::string NewSecret();

// Raw SHA-256. A token is random and long, so a fast hash with no salt is enough.
std::string HashToken(std::string_view token);

}  // namespace wolff::server
