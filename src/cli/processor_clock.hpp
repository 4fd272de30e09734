#pragma once

#include <ctime>

namespace tartini::cli {

/// A check often shares a login node with others, whom a job on its own cores will not meet.
class ProcessorClock {
 public:
  [[nodiscard]] double seconds() const {
    return static_cast<double>(std::clock() - start_) / CLOCKS_PER_SEC;
  }

 private:
  std::clock_t start_ = std::clock();
};

}  // namespace tartini::cli
