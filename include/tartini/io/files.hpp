#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <string_view>

/// Files whose every failure is a FileError that names the path and the cause.
namespace tartini::io {

using Path = std::filesystem::path;

/// Throws for the last system error.
[[noreturn]] void throw_file_error(const Path& path, std::string_view action);

class File {
 public:
  enum class Access { read, write };  ///< writing creates the file, but does not empty it

  File(Path path, Access access);
  ~File();
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  [[nodiscard]] std::int64_t size() const;
  void read(std::int64_t offset, std::span<std::byte> bytes) const;
  void write(std::int64_t offset, std::span<const std::byte> bytes);
  void resize(std::int64_t size);
  /// Returns once the contents are on the disk.
  void sync();
  /// The CRC-32 of a stretch of the file, continued from that of what came before it.
  [[nodiscard]] std::uint32_t checksum(std::int64_t begin, std::int64_t end,
                                       std::uint32_t before = 0) const;

  enum class Lock { taken, held_by_another, unsupported };
  /// The system releases the lock when this process ends, however it does.
  [[nodiscard]] Lock try_lock();

 private:
  Path path_;
  int descriptor_;
};

std::uint32_t checksum(std::span<const std::byte> bytes, std::uint32_t before = 0);

/// Has `write` make a file under a temporary name, syncs it, and renames it. A reader, or a crash,
/// finds either the old file or the new one. If `keep_as` is given, the old one moves there.
void replace_file(const Path& path, const std::function<void(const Path& temporary)>& write,
                  const Path& keep_as = {});

void replace_text_file(const Path& path, std::string_view text);

/// The temporary name that replace_file uses.
Path partial_name(const Path& path);

/// Throws if the file system cannot tell.
bool file_exists(const Path& path);
/// These two do nothing if there is no such file.
void remove_file(const Path& path);
void move_file(const Path& from, const Path& to);
/// Returns once the names in a folder are on the disk.
void sync_folder(const Path& path);

}  // namespace tartini::io
