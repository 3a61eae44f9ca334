#pragma once

#include <cstdlib>
#include <filesystem>
#include <string>

namespace wolff::storage {

// An empty directory, which is removed with all that it holds.
class ScratchDirectory {
 public:
  ScratchDirectory() {
    if (mkdtemp(path_.data()) == nullptr) std::abort();
  }
  ~ScratchDirectory() { std::filesystem::remove_all(path_); }

  const std::string& path() const { return path_; }

 private:
  std::string path_ = std::filesystem::temp_directory_path() / "wolff-test-XXXXXX";
};

}  // namespace wolff::storage
