#include "tartini/io/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <vector>

#include "tartini/support/error.hpp"

namespace tartini::io {

void throw_file_error(const Path& path, std::string_view action) {
  const int cause = errno;
  const bool is_full = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
  throw FileError(
      fmt::format("{}: cannot {}: {}{}", path.string(), action,
                  cause == 0 ? "the file is damaged or of another kind" : std::strerror(cause),
                  is_full ? "; make room, then run again with --resume" : ""));
}

File::File(Path path, Access access)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(),
                       O_CLOEXEC | (access == Access::read ? O_RDONLY : O_RDWR | O_CREAT), 0666)) {
  if (descriptor_ < 0) {
    throw_file_error(path_, "open it");
  }
}

File::~File() { close(descriptor_); }  // whatever matters has been synced, which reports the errors

std::int64_t File::size() const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0) {
    throw_file_error(path_, "find its size");
  }
  return status.st_size;
}

void File::read(std::int64_t offset, std::span<std::byte> bytes) const {
  while (!bytes.empty()) {
    errno = 0;
    const ssize_t done = pread(descriptor_, bytes.data(), bytes.size(), offset);
    if (done > 0) {
      bytes = bytes.subspan(done);
      offset += done;
    } else if (errno != EINTR) {
      throw_file_error(path_, "read it");
    }
  }
}

void File::write(std::int64_t offset, std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t done = pwrite(descriptor_, bytes.data(), bytes.size(), offset);
    if (done >= 0) {
      bytes = bytes.subspan(done);
      offset += done;
    } else if (errno != EINTR) {
      throw_file_error(path_, "write it");
    }
  }
}

void File::resize(std::int64_t size) {
  if (ftruncate(descriptor_, size) != 0) {
    throw_file_error(path_, "resize it");
  }
}

void File::sync() {
  if (fsync(descriptor_) != 0 && errno != EINVAL) {  // some file systems cannot sync a folder
    throw_file_error(path_, "write it");
  }
}

std::uint32_t File::checksum(std::int64_t begin, std::int64_t end, std::uint32_t before) const {
  constexpr std::int64_t piece = 1 << 20;
  std::vector<std::byte> buffer;
  for (; begin < end; begin += piece) {
    buffer.resize(std::min(piece, end - begin));
    read(begin, buffer);
    before = io::checksum(buffer, before);
  }
  return before;
}

File::Lock File::try_lock() {
  struct flock whole {};
  whole.l_type = F_WRLCK;
  if (fcntl(descriptor_, F_SETLK, &whole) == 0) {
    return Lock::taken;
  }
  return errno == EACCES || errno == EAGAIN ? Lock::held_by_another : Lock::unsupported;
}

std::uint32_t checksum(std::span<const std::byte> bytes, std::uint32_t before) {
  return static_cast<std::uint32_t>(
      crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

Path partial_name(const Path& path) { return Path(path) += ".partial"; }

void replace_file(const Path& path, const std::function<void(const Path&)>& write,
                  const Path& keep_as) {
  const Path temporary = partial_name(path);
  remove_file(temporary);
  try {
    write(temporary);
    File(temporary, File::Access::write).sync();
  } catch (const Error&) {
    unlink(temporary.c_str());
    throw;
  }
  if (!keep_as.empty()) {
    move_file(path, keep_as);
  }
  move_file(temporary, path);
  sync_folder(path.has_parent_path() ? path.parent_path() : ".");
}

void replace_text_file(const Path& path, std::string_view text) {
  replace_file(path, [&](const Path& temporary) {
    File file(temporary, File::Access::write);
    file.write(0, std::as_bytes(std::span(text)));
    file.sync();  // NFS may report a failure only to the descriptor that wrote
  });
}

bool file_exists(const Path& path) {
  if (access(path.c_str(), F_OK) == 0) {
    return true;
  }
  if (errno != ENOENT && errno != ENOTDIR) {
    throw_file_error(path, "look for it");
  }
  return false;
}

void move_file(const Path& from, const Path& to) {
  if (file_exists(from) && rename(from.c_str(), to.c_str()) != 0) {
    throw_file_error(to, "replace it");
  }
}

void sync_folder(const Path& path) { File(path, File::Access::read).sync(); }

void remove_file(const Path& path) {
  if (unlink(path.c_str()) != 0 && errno != ENOENT) {
    throw_file_error(path, "remove it");
  }
}

}  // namespace tartini::io
