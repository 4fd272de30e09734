#include "cli/limits.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>
#include <thread>

#include "io/mounts.hpp"
#include "tartini/cli/console.hpp"

namespace tartini::cli {
namespace {

constexpr double mebibyte = 1 << 20;

/// Slurm writes 0 for no limit.
double slurm_number(const char* name, double otherwise = infinity) {
  const char* text = std::getenv(name);
  const double value = text != nullptr ? std::atof(text) : 0;
  return value > 0 ? value : otherwise;
}

/// The least limit of a control group and of those above it. Version 2 writes "max" for none.
double least_limit(const io::Mount& mount, const io::Path& group, const char* file) {
  double least = infinity;
  io::Path folder = mount.point;
  const auto look = [&] {
    if (double bytes = 0; std::ifstream(folder / file) >> bytes) {
      least = std::min(least, bytes);
    }
  };
  look();
  for (const io::Path& part : group.lexically_relative(mount.root)) {
    folder /= part;
    look();
  }
  return least;
}

double control_group_limit() {
  double least = infinity;
  const std::vector<io::Mount> mounts = io::mounts();
  std::ifstream groups("/proc/self/cgroup");
  // A line reads number:controllers:path, and has no controllers in version 2.
  for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                              std::getline(groups, controllers, ':') &&
                                              std::getline(groups, path);) {
    for (const io::Mount& mount : mounts) {
      if (mount.type == "cgroup2" && controllers.empty()) {
        least = std::min(least, least_limit(mount, path, "memory.max"));
      } else if (mount.type == "cgroup" && mount.has_option("memory") &&
                 controllers.find("memory") != std::string::npos) {
        least = std::min(least, least_limit(mount, path, "memory.limit_in_bytes"));
      }
    }
  }
  return least;
}

/// One of this process's sizes, such as "VmSize:". It is 0 where the system does not say.
double own_size(std::string_view name) {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (double kibibytes = 0; word == name && status >> kibibytes) {
      return 1024 * kibibytes;
    }
  }
  return 0;
}

MemoryLimit tightest(std::initializer_list<MemoryLimit> limits) {
  return *std::ranges::min_element(limits, {}, &MemoryLimit::bytes);
}

}  // namespace

MemoryLimit node_memory(int ranks_on_node) {
  const double cpus =
      slurm_number("SLURM_CPUS_ON_NODE", ranks_on_node * slurm_number("SLURM_CPUS_PER_TASK", 1));
  return tightest(
      {{static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE)),
        "the hardware"},
       {mebibyte * slurm_number("SLURM_MEM_PER_NODE"), "Slurm's --mem"},
       {mebibyte * slurm_number("SLURM_MEM_PER_CPU") * cpus, "Slurm's --mem-per-cpu"},
       {control_group_limit(), "the cgroup"}});
}

MemoryLimit process_headroom() {
  const auto left = [](auto resource, std::string_view used) {
    rlimit limit{};
    return getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY
               ? infinity
               : std::max(0.0, static_cast<double>(limit.rlim_cur) - own_size(used));
  };
  return tightest(
      {{left(RLIMIT_AS, "VmSize:"), "ulimit -v"}, {left(RLIMIT_DATA, "VmData:"), "ulimit -d"}});
}

void require_room_for_libraries() {
  // OpenBLAS maps 128 MiB for a thread. With Open MPI 4.1 the rest was measured as 110 MB.
  constexpr double needed = 300e6;
  if (process_headroom().bytes == infinity) {
    return;
  }
  std::this_thread::sleep_for(std::chrono::milliseconds(50));  // OpenBLAS's threads take theirs
  if (const MemoryLimit left = process_headroom(); left.bytes < needed) {
    throw InputError(fmt::format(
        "{} leaves {} of memory, and MPI and the linear algebra alone need {}; raise that limit, "
        "and set OPENBLAS_NUM_THREADS=1",
        left.source, describe_bytes(left.bytes), describe_bytes(needed)));
  }
}

}  // namespace tartini::cli
