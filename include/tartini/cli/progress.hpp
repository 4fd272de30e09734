#pragma once

#include <chrono>

namespace tartini::cli {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(Clock::now() - start_).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// A bar with the time left on a terminal, and occasional plain lines in a log.
class ProgressMeter {
 public:
  /// `start` is the fraction of the work that earlier jobs have done.
  explicit ProgressMeter(double start);
  ~ProgressMeter();
  ProgressMeter(const ProgressMeter&) = delete;
  ProgressMeter& operator=(const ProgressMeter&) = delete;

  void update(double fraction, double retarded_time);

 private:
  bool is_terminal_;
  double start_;
  Stopwatch clock_;
  double shown_at_ = 0;  // in seconds
  double shown_fraction_;
  bool has_bar_ = false;
};

}  // namespace tartini::cli
