#pragma once

#include "tartini/io/sample_log.hpp"

namespace tartini::cli {

/// Brings the records of all ranks to the root, in the order of the sample log.
class Gathering {
 public:
  Gathering(const parallel::Communicator& world, const plan::Partition& partition);

  /// Collective. Each level gives what it has seen of this rank's columns at so many samples, as
  /// parallel::Evolution::take does. Only the root gets a result.
  [[nodiscard]] std::vector<io::Record> records(
      std::span<const std::vector<parallel::Observation>> levels, int samples) const;

 private:
  parallel::Communicator world_;
  std::vector<int> columns_;  // of one rank after another, on the root
};

}  // namespace tartini::cli
