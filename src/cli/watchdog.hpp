#pragma once

#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

namespace tartini::cli {

/// Answers a stop signal, or the wall time, during work that never looks for them and whose loss
/// does no harm. If the work has not ended a few seconds after either, the process leaves with
/// ExitCode::stopped. The launcher ends any rank that had no reason to leave.
class Watchdog {
 public:
  struct Words {
    std::string delay;     ///< if the work takes long
    std::string farewell;  ///< if it is given up
  };

  /// Only the root speaks, and records the exit code.
  Watchdog(bool is_root, double wall_limit, Words words);
  ~Watchdog();
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;

 private:
  void watch(bool is_root, double wall_limit, const Words& words);

  std::mutex mutex_;
  std::condition_variable dismissal_;
  bool is_dismissed_ = false;
  std::thread thread_;  // it makes no call of MPI
};

}  // namespace tartini::cli
