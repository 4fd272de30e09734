#include "cli/watchdog.hpp"

#include <cstdlib>

#include "cli/launch.hpp"
#include "tartini/cli/console.hpp"
#include "tartini/cli/interruption.hpp"

namespace tartini::cli {

Watchdog::Watchdog(bool is_root, double wall_limit, Words words)
    : thread_(&Watchdog::watch, this, is_root, wall_limit, std::move(words)) {}

Watchdog::~Watchdog() {
  {
    const std::lock_guard lock(mutex_);
    is_dismissed_ = true;
  }
  dismissal_.notify_one();
  thread_.join();
}

void Watchdog::watch(bool is_root, double wall_limit, const Words& words) {
  using namespace std::chrono_literals;
  std::unique_lock lock(mutex_);
  const auto ends_within = [&](std::chrono::milliseconds time) {
    return dismissal_.wait_for(lock, time, [&] { return is_dismissed_; });
  };
  constexpr auto glance = 100ms;
  for (auto waited = 0ms; !stop_was_signalled() && !time_is_up(wall_limit, 0); waited += glance) {
    if (is_root && waited == 10s) {
      say(words.delay);
    }
    if (ends_within(glance)) {
      return;
    }
  }
  // The root goes first, or the launcher would kill it before it has spoken.
  if (ends_within(is_root ? 3s : 5s)) {
    return;
  }
  ExitCode code = ExitCode::stopped;
  if (is_root) {
    say(words.farewell);
    try {
      record_exit_code(code);
    } catch (const Error& error) {
      say(std::string("error: ") + error.what());
      code = error.code();
    }
  }
  std::_Exit(static_cast<int>(code));
}

}  // namespace tartini::cli
