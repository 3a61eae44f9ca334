#include "client/cli/base/files.h"

#include <fcntl.h>
#include <pwd.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "client/cli/base/failure.h"
#include "client/cli/base/interrupt.h"
#include "client/cli/base/text.h"
#include "common/byte_size.h"

namespace wolff::cli {
namespace {

[[noreturn]] void FailOnFile(std::string_view verb, const std::string& name) {
  const int error = errno;
  ThrowIfInterrupted();
  const bool wrong_path = error == ENOENT || error == EISDIR || error == ENOTDIR;
  Fail(wrong_path ? ExitCode::kBadInput : ExitCode::kFailed, "cannot ", std::string(verb), " ",
       name, ": ", std::strerror(error));
}

void WriteAll(int file, std::string_view data, const std::string& name) {
  while (!data.empty()) {
    const ssize_t written = write(file, data.data(), data.size());
    if (written < 0) FailOnFile("write", name);
    data.remove_prefix(written);
  }
}

// A device, a pipe or a link must be written through, not replaced.
bool MayReplace(const std::string& path) {
  struct stat status = {};
  return lstat(path.c_str(), &status) != 0 || S_ISREG(status.st_mode);
}

std::string PathByDescriptor(const Descriptor& file) {
  return absl::StrCat("/proc/self/fd/", file.get());
}

// Its writer holds a lock on it for as long as it lives.
void RemoveAbandoned(const std::string& partial) {
  const Descriptor file(open(partial.c_str(), O_WRONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
  if (file.get() >= 0 && (flock(file.get(), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)) {
    unlink(partial.c_str());
  }
}

}  // namespace

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

Descriptor OpenFile(const std::string& path, int flags, mode_t mode) {
  Descriptor file(open(path.c_str(), flags | O_CLOEXEC, mode));
  if (file.get() < 0) FailOnFile("open", path);
  return file;
}

std::string ReadRest(const Descriptor& file, const std::string& name, size_t max_bytes) {
  std::string contents;
  char block[1 << 16];
  while (const ssize_t count = read(file.get(), block, sizeof block)) {
    if (count < 0) FailOnFile("read", name);
    contents.append(block, count);
    if (contents.size() > max_bytes) {
      Refuse(name, " is larger than the limit of ", FormatBytes(max_bytes));
    }
  }
  return contents;
}

std::string ReadFile(const std::string& path, size_t max_bytes) {
  if (path == "-") return ReadRest(Descriptor(dup(STDIN_FILENO)), "standard input", max_bytes);
  return ReadRest(OpenFile(path, O_RDONLY), path, max_bytes);
}

void MakePrivateFolder(const std::string& path) {
  std::error_code reported_by_mkdir;
  std::filesystem::path folder(path);
  if (!folder.has_filename()) folder = folder.parent_path();
  std::filesystem::create_directories(folder.parent_path(), reported_by_mkdir);
  if (mkdir(path.c_str(), 0700) != 0 && errno != EEXIST) FailOnFile("make the folder", path);
}

OutputFile::OutputFile(std::string path, mode_t mode) : path_(std::move(path)) {
  if (path_ == "-") {
    path_ = "standard output";
    file_ = Descriptor(dup(STDOUT_FILENO));
  } else if (MayReplace(path_)) {
    partial_path_ = path_ + ".wolff-partial";
    // A file with no name goes with the process, however that ends.
    const std::filesystem::path folder = std::filesystem::path(path_).parent_path() / ".";
    file_ = Descriptor(open(folder.c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, mode));
    nameless_ = file_.get() >= 0 && access(PathByDescriptor(file_).c_str(), F_OK) == 0;
    if (!nameless_) {
      RemoveAbandoned(partial_path_);
      file_ =
          Descriptor(open(partial_path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode));
    }
    if (file_.get() >= 0) flock(file_.get(), LOCK_EX | LOCK_NB);
  } else {
    file_ = OpenFile(path_, O_WRONLY | O_CREAT | O_TRUNC, mode);
  }
  if (file_.get() < 0) FailOnFile("write", path_);
}

OutputFile::~OutputFile() {
  if (!partial_path_.empty() && !nameless_) unlink(partial_path_.c_str());
}

void OutputFile::Write(std::string_view data) { WriteAll(file_.get(), data, path_); }

void OutputFile::Commit() {
  if (partial_path_.empty()) return;
  if (fdatasync(file_.get()) != 0) FailOnFile("write", path_);
  if (nameless_) {
    // A link cannot replace a file, as a renaming can.
    RemoveAbandoned(partial_path_);
    if (linkat(AT_FDCWD, PathByDescriptor(file_).c_str(), AT_FDCWD, partial_path_.c_str(),
               AT_SYMLINK_FOLLOW) != 0) {
      FailOnFile("write", path_);
    }
    nameless_ = false;
  }
  if (rename(partial_path_.c_str(), path_.c_str()) != 0) FailOnFile("write", path_);
  partial_path_.clear();
}

void WriteFile(const std::string& path, std::string_view contents, mode_t mode) {
  OutputFile file(path, mode);
  file.Write(contents);
  file.Commit();
}

std::string Extension(const std::string& path) {
  const std::string dotted = std::filesystem::path(path).extension();
  return dotted.empty() ? "" : absl::AsciiStrToLower(dotted.substr(1));
}

std::string EnvironmentVariable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

std::string XdgFolder(const char* variable, std::string_view fallback) {
  // The XDG specification says to ignore a relative path.
  if (const std::string base = EnvironmentVariable(variable); base.starts_with('/')) {
    return base + "/wolff";
  }
  std::string home = EnvironmentVariable("HOME");
  if (home.empty()) {
    const passwd* account = getpwuid(getuid());
    if (account == nullptr) Refuse("cannot find your home folder: set HOME or ", variable);
    home = account->pw_dir;
  }
  return absl::StrCat(home, "/", std::string(fallback), "/wolff");
}

}  // namespace wolff::cli
