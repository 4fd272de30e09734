#include "tartini/cli/interruption.hpp"

#include <fmt/format.h>

#include <atomic>
#include <csignal>

#include "tartini/cli/progress.hpp"
#include "tartini/io/text.hpp"
#include "tartini/support/error.hpp"
#include "tartini/support/numbers.hpp"

namespace tartini::cli {
namespace {

std::atomic<bool> signalled = false;
std::atomic<bool> interrupted = false;
const Stopwatch since_start;

void note_signal(int number) {
  signalled = true;
  if (number == SIGINT && interrupted.exchange(true)) {
    static_cast<void>(std::signal(SIGINT, SIG_DFL));
    static_cast<void>(std::raise(SIGINT));
  }
}

}  // namespace

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = note_signal;
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGUSR1, SIGTERM, SIGINT}) {
    sigaction(signal, &action, nullptr);
  }
}

bool stop_was_signalled() { return signalled; }

bool time_is_up(double wall_limit, double reserve) {
  // The margin is for what has not been timed, such as the first checkpoint.
  return elapsed_seconds() + reserve + std::min(0.1 * wall_limit, 120.0) > wall_limit;
}

double elapsed_seconds() { return since_start.seconds(); }

double parse_walltime(const std::string& text) {
  const auto days = io::split(text, '-');
  const auto clock = io::split(days.back(), ':');
  const auto value = [](std::string_view part) {
    return io::to_number(part).value_or(not_a_number);
  };
  double seconds = 0;
  for (const std::string_view part : clock) {
    seconds = 60 * seconds + value(part);
  }
  const bool has_days = days.size() == 2 && clock.size() == 3;
  seconds = clock.size() == 1 ? 60 * seconds : seconds + (has_days ? 86400 * value(days[0]) : 0);
  if (!(seconds > 0) || clock.size() > 3 || (days.size() > 1 && !has_days)) {
    throw InputError(fmt::format(
        "--walltime {}: this is not a positive time; write it as HH:MM:SS or D-HH:MM:SS", text));
  }
  return seconds;
}

}  // namespace tartini::cli
