#pragma once

#include <vector>

#include "tartini/io/files.hpp"
#include "tartini/parallel/system.hpp"

namespace tartini::io {

/// What is recorded of one column at one time.
struct Record {
  parallel::Observation fine;
  double coarse_strain;  ///< NaN if the error is not estimated
};

/// The records of all columns at every sample time, appended to a file as the run makes them. The
/// results are built from it. A checkpoint says how much of it is valid.
///
/// The file is nothing but Records, as doubles in the machine's byte order: all columns at the
/// first time, then all at the second, and so on.
class SampleLog {
 public:
  /// How much has been written.
  struct Mark {
    std::int64_t samples = 0;
    std::uint32_t checksum = 0;
  };

  /// Opens the log and cuts it back to a mark. One that is only read must reach the mark.
  SampleLog(const Path& path, int columns, Mark mark, File::Access access = File::Access::write);
  /// Whether a log begins with what was there at a mark.
  static bool holds(const Path& path, int columns, Mark mark);

  [[nodiscard]] const Path& path() const { return path_; }
  [[nodiscard]] Mark mark() const { return mark_; }
  [[nodiscard]] int samples() const { return static_cast<int>(mark_.samples); }
  /// The records of one sample, or of several.
  void append(std::span<const Record> records);
  /// Makes sure that all is on the disk.
  Mark sync();

  /// Some neighbouring columns at all times.
  struct Block {
    int first_column, columns;
    std::vector<Record> records;

    [[nodiscard]] const Record& at(int sample, int column) const {
      return records[static_cast<std::size_t>(sample) * columns + column - first_column];
    }
  };
  [[nodiscard]] Block read(int first_column, int columns) const;

 private:
  Path path_;
  File file_;
  std::int64_t bytes_per_sample_;
  Mark mark_;
};

}  // namespace tartini::io
