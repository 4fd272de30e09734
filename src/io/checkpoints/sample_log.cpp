#include "tartini/io/sample_log.hpp"

#include "tartini/support/error.hpp"

namespace tartini::io {
namespace {

constexpr std::int64_t record_bytes = sizeof(Record);
static_assert(record_bytes == 8 * sizeof(double), "the record is part of the checkpoint format");

}  // namespace

SampleLog::SampleLog(const Path& path, int columns, Mark mark, File::Access access)
    : path_(path), file_(path, access), bytes_per_sample_(columns * record_bytes), mark_(mark) {
  if (access == File::Access::write) {
    file_.resize(mark.samples * bytes_per_sample_);
  } else if (file_.size() != mark.samples * bytes_per_sample_) {
    throw FileError(path.string() + ": this rank sees another file than the first rank does");
  }
}

bool SampleLog::holds(const Path& path, int columns, Mark mark) {
  const std::int64_t bytes = mark.samples * columns * record_bytes;
  if (!file_exists(path)) {
    return bytes == 0;
  }
  const File file(path, File::Access::read);
  return file.size() >= bytes && file.checksum(0, bytes) == mark.checksum;
}

void SampleLog::append(std::span<const Record> records) {
  file_.write(mark_.samples * bytes_per_sample_, std::as_bytes(records));
  mark_ = {mark_.samples + std::ssize(records) * record_bytes / bytes_per_sample_,
           checksum(std::as_bytes(records), mark_.checksum)};
}

SampleLog::Mark SampleLog::sync() {
  file_.sync();
  return mark_;
}

SampleLog::Block SampleLog::read(int first_column, int columns) const {
  Block block{first_column, columns, std::vector<Record>(mark_.samples * columns)};
  for (std::int64_t sample = 0; sample < mark_.samples; ++sample) {
    file_.read(sample * bytes_per_sample_ + first_column * record_bytes,
               std::as_writable_bytes(std::span(block.records).subspan(sample * columns, columns)));
  }
  return block;
}

}  // namespace tartini::io
