#include "tartini/cli/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>

#include "tartini/cli/console.hpp"

namespace tartini::cli {
namespace {

bool stderr_is_terminal() {
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) {
    return isatty(STDERR_FILENO) == 1;
  }
  // mpirun gives its ranks pipes, and copies them to its own standard error.
  std::error_code unreadable;
  const std::string target =
      std::filesystem::read_symlink(fmt::format("/proc/{}/fd/2", getppid()), unreadable);
  return target.starts_with("/dev/pts/") || target.starts_with("/dev/tty");
}

void draw(const std::string& line) {
  static_cast<void>(std::fputs(("\r" + line + "\033[K").c_str(), stderr));
}

}  // namespace

ProgressMeter::ProgressMeter(double start)
    : is_terminal_(stderr_is_terminal()), start_(start), shown_fraction_(start) {}

ProgressMeter::~ProgressMeter() {
  if (has_bar_) {
    draw("");
  }
}

void ProgressMeter::update(double fraction, double retarded_time) {
  const double now = clock_.seconds();
  const double waited = now - shown_at_;
  const bool is_due =
      is_terminal_ ? waited > 0.1 || !has_bar_ : fraction >= shown_fraction_ + 0.1 || waited > 60;
  if (!is_due || fraction <= start_) {
    return;
  }
  shown_at_ = now;
  shown_fraction_ = fraction;
  const std::string status =
      fmt::format("{:3.0f}%, u = {:.1f}, {} left", 100 * fraction, retarded_time,
                  describe_duration(now * (1 - fraction) / (fraction - start_)));
  if (is_terminal_) {
    constexpr int width = 36;
    draw(fmt::format("[{:-<{}}] {}", std::string(static_cast<std::size_t>(fraction * width), '#'),
                     width, status));
    has_bar_ = true;
  } else {
    say(status);
  }
}

}  // namespace tartini::cli
