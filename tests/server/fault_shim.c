// Preloaded by tests/support/faults.py, to change what a program sees of its disk and its hosts.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <netdb.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/vfs.h>
#include <unistd.h>

#define REAL(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))

static const char* InFolder(const char* name, char path[PATH_MAX]) {
  snprintf(path, PATH_MAX, "%s/%.255s", getenv("FAULT_FOLDER"), name);
  return path;
}

static int IsOn(const char* fault) {
  char path[PATH_MAX];
  return access(InFolder(fault, path), F_OK) == 0;
}

// Keeps a copy of a database file as it is now. It reads through the same descriptor, since closing
// another would drop SQLite's locks.
static void RecordSync(int file) {
  char link[64];
  char target[PATH_MAX] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  if (readlink(link, target, sizeof target - 1) < 0) abort();
  const char* name = strstr(target, "/wolff.db");
  if (name == NULL) return;

  char partial[PATH_MAX];
  FILE* copy = fopen(InFolder("partial", partial), "w");
  char block[1 << 16];
  ssize_t size = 0;
  for (off_t at = 0; (size = pread(file, block, sizeof block, at)) > 0; at += size) {
    fwrite(block, 1, size, copy);
  }
  fclose(copy);
  char whole[PATH_MAX];
  if (rename(partial, InFolder(name + 1, whole)) != 0) abort();
}

// As `kill -9` would, just before the write with this number, counted from 1.
static void DieIfDue(void) {
  static _Atomic long writes = 0;
  const char* fatal = getenv("FAULT_FATAL_WRITE");
  if (fatal != NULL && ++writes == atol(fatal)) raise(SIGKILL);
}

int fdatasync(int file) {
  if (IsOn("record_syncs")) RecordSync(file);
  return REAL(fdatasync)(file);
}

int fsync(int file) {
  while (IsOn("stalled_sync")) usleep(1000);
  if (IsOn("record_syncs")) RecordSync(file);
  return REAL(fsync)(file);
}

ssize_t pwrite64(int file, const void* data, size_t size, off64_t offset) {
  DieIfDue();
  if (!IsOn("no_space")) return REAL(pwrite64)(file, data, size, offset);
  errno = ENOSPC;
  return -1;
}

int fstatfs(int file, struct statfs* info) {
  const int result = REAL(fstatfs)(file, info);
  if (IsOn("nfs")) info->f_type = 0x6969;
  if (IsOn("low_space")) info->f_bavail = 100;
  return result;
}

// As on NFS.
int open(const char* path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const mode_t mode = va_arg(rest, mode_t);
  va_end(rest);
  if ((flags & O_TMPFILE) != O_TMPFILE || !IsOn("nfs")) return REAL(open)(path, flags, mode);
  errno = EOPNOTSUPP;
  return -1;
}

// A name that only the C library knows, as it would by mDNS or NIS.
int getaddrinfo(const char* host, const char* port, const struct addrinfo* hints,
                struct addrinfo** found) {
  const int is_known = host != NULL && strcmp(host, "wolff.invalid") == 0;
  return REAL(getaddrinfo)(is_known ? "127.0.0.1" : host, port, hints, found);
}
