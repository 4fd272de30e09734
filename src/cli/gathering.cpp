#include "cli/gathering.hpp"

namespace tartini::cli {

Gathering::Gathering(const parallel::Communicator& world, const plan::Partition& partition)
    : world_(world) {
  if (world.is_root()) {
    for (const std::vector<int>& own : partition.columns_by_rank()) {
      columns_.insert(columns_.end(), own.begin(), own.end());
    }
  }
}

std::vector<io::Record> Gathering::records(
    std::span<const std::vector<parallel::Observation>> levels, int samples) const {
  if (samples == 0) {
    return {};
  }
  // A column's samples stay together, so that the root need not tell the ranks apart.
  const int own_columns = count(levels[0]) / samples;
  std::vector<io::Record> own;
  own.reserve(levels[0].size());
  for (int column = 0; column < own_columns; ++column) {
    for (int k = column; k < count(levels[0]); k += own_columns) {
      own.push_back({levels[0][k], levels.size() > 1 ? levels[1][k].strain : not_a_number});
    }
  }
  const std::vector<io::Record> gathered = world_.gather(own);
  std::vector<io::Record> ordered(columns_.size() * samples);
  for (std::size_t place = 0; place < columns_.size(); ++place) {
    for (int sample = 0; sample < samples; ++sample) {
      ordered[sample * columns_.size() + columns_[place]] = gathered[place * samples + sample];
    }
  }
  return ordered;
}

}  // namespace tartini::cli
