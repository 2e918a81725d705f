#include "io/file.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <poll.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "kleene/error.h"

namespace kleene::io {
namespace {

FileStatus status_from(const struct stat& status) {
  using Kind = FileStatus::Kind;
  const Kind special = S_ISDIR(status.st_mode) ? Kind::directory : Kind::other;
  return {S_ISREG(status.st_mode) ? Kind::regular : special, static_cast<std::uint64_t>(status.st_size), status.st_dev,
          status.st_ino};
}

}  // namespace

std::string describe_errno(int code) { return std::generic_category().message(code); }

void throw_errno(int code) { throw Error(Error::Kind::io, describe_errno(code)); }

std::optional<FileStatus> status_of(const char* path) {
  struct stat status {};
  if (::stat(path, &status) != 0) return std::nullopt;
  return status_from(status);
}

std::optional<FileStatus> status_of(int descriptor) {
  struct stat status {};
  // As fstat, whose empty string lies on a page of libc that a small search would not otherwise touch.
  if (::fstatat(descriptor, "", &status, AT_EMPTY_PATH) != 0) return std::nullopt;
  return status_from(status);
}

OwnedDescriptor::~OwnedDescriptor() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

Pipe make_pipe() {
  std::array<int, 2> ends{-1, -1};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) return {OwnedDescriptor(), OwnedDescriptor()};
  return {OwnedDescriptor(ends[0]), OwnedDescriptor(ends[1])};
}

bool enlarge_pipe(int descriptor) {
  const int capacity = ::fcntl(descriptor, F_GETPIPE_SZ);
  if (capacity >= 0 && capacity < large_pipe_size) ::fcntl(descriptor, F_SETPIPE_SZ, large_pipe_size);
  return capacity >= 0;
}

std::size_t read_at(int descriptor, std::span<char> buffer, std::uint64_t offset) {
  std::size_t filled = 0;
  while (filled < buffer.size()) {
    const ssize_t got =
        ::pread(descriptor, buffer.data() + filled, buffer.size() - filled, static_cast<off_t>(offset + filled));
    if (got == 0) break;
    if (got < 0 && errno != EINTR) throw_errno(errno);
    if (got > 0) filled += static_cast<std::size_t>(got);
  }
  return filled;
}

FileSystem file_system_of(int descriptor) {
  struct statfs system {};
  if (::fstatfs(descriptor, &system) != 0) return FileSystem::unknown;
  switch (static_cast<std::uint32_t>(system.f_type)) {
    case EXT4_SUPER_MAGIC:
    case XFS_SUPER_MAGIC:
    case BTRFS_SUPER_MAGIC: return FileSystem::asynchronous;
    case F2FS_SUPER_MAGIC:
    case TMPFS_MAGIC:
    case OVERLAYFS_SUPER_MAGIC: return FileSystem::ordinary;
    default: return FileSystem::unknown;
  }
}

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN) {
      pollfd writable{descriptor, POLLOUT, 0};
      ::poll(&writable, 1, -1);
    } else if (errno == EPIPE) {
      return false;
    } else if (errno != EINTR) {
      throw_errno(errno);
    }
  }
  return true;
}

}  // namespace kleene::io
