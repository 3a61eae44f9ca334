#pragma once

#include <sys/types.h>

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>

namespace wolff::cli {

// Owns a file descriptor, which is negative if there is none.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  int get() const { return number_; }

 private:
  int number_;
};

// Opens with O_CLOEXEC, or fails with the path and the cause.
Descriptor OpenFile(const std::string& path, int flags, mode_t mode = 0600);

// From the descriptor's position. Refuses more than `max_bytes`; `name` is for messages.
std::string ReadRest(const Descriptor& file, const std::string& name, size_t max_bytes);

// "-" is standard input.
std::string ReadFile(const std::string& path, size_t max_bytes);

// Makes the folder for its owner alone, and its parents as usual.
void MakePrivateFolder(const std::string& path);

// A file that appears whole at Commit(), or not at all. "-" is standard output.
class OutputFile {
 public:
  explicit OutputFile(std::string path, mode_t mode = 0666);
  ~OutputFile();

  void Write(std::string_view data);
  void Commit();

 private:
  std::string path_;
  // Empty when writing in place, and once committed.
  std::string partial_path_;
  // Whether the file has yet to be given that path. NFS has no such files.
  bool nameless_ = false;
  Descriptor file_;
};

void WriteFile(const std::string& path, std::string_view contents, mode_t mode = 0666);

// In lower case, without the dot.
std::string Extension(const std::string& path);

// Empty if it is not set.
std::string EnvironmentVariable(const char* name);

// The folder `wolff` in the XDG folder that `variable` names, or else in `fallback` under home.
std::string XdgFolder(const char* variable, std::string_view fallback);

}  // namespace wolff::cli
