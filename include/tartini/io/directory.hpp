#pragma once

#include <array>
#include <optional>

#include "tartini/io/files.hpp"

namespace tartini::io {

/// The folder that a run writes to.
class Directory {
 public:
  explicit Directory(Path path) : path_(std::move(path)) {}

  [[nodiscard]] const Path& path() const { return path_; }
  [[nodiscard]] Path result() const { return path_ / "result.h5"; }
  [[nodiscard]] Path summary() const { return path_ / "summary.json"; }
  [[nodiscard]] Path survey_table() const { return path_ / "survey.csv"; }
  [[nodiscard]] Path checkpoint() const { return path_ / "checkpoint.h5"; }
  [[nodiscard]] Path previous_checkpoint() const { return path_ / "checkpoint.previous.h5"; }
  [[nodiscard]] Path samples() const { return path_ / "samples.bin"; }

  [[nodiscard]] bool holds_results() const;
  /// The bytes that can still be written to it, or to where it would be made.
  [[nodiscard]] double free_bytes() const;
  [[nodiscard]] double used_bytes() const;

  /// Makes the folder if need be, and keeps other jobs out until this process ends. Throws
  /// InputError if another is at work in it. Returns false if the file system has no locks.
  bool claim();
  /// Removes the files of a run, and no others.
  void clear() const;

 private:
  [[nodiscard]] std::array<Path, 6> own_files() const;

  Path path_;
  std::optional<File> lock_;
  bool is_locked_ = false;
};

}  // namespace tartini::io
