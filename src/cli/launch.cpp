#include "cli/launch.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <fstream>

namespace tartini::cli {
namespace {

io::Path status_file;

}  // namespace

void require_joined_tasks(const parallel::Communicator& world) {
  if (world.size() > 1 || std::getenv("SLURM_PTY_PORT") != nullptr) {  // that is a user's shell
    return;
  }
  // The first that is set belongs to the nearest launcher, since mpirun may itself run under srun.
  // A batch script has none of them, but for SLURM_PROCID = 0.
  for (const auto& [name, alone] : {std::pair{"OMPI_COMM_WORLD_SIZE", 1},
                                    {"PMI_SIZE", 1},
                                    {"SLURM_STEP_NUM_TASKS", 1},
                                    {"SLURM_PROCID", 0}}) {
    const char* value = std::getenv(name);
    if (value == nullptr) {
      continue;
    }
    if (std::atoi(value) <= alone) {
      return;
    }
    throw InputError(fmt::format(
        "this is one of several tasks ({}={}), but MPI started it as a single rank, so each would "
        "do the whole job alone; give srun the --mpi type that Tartini's MPI was built for (srun "
        "--mpi=list shows them; SLURM_MPI_TYPE sets it), or use that MPI's own mpirun. If the "
        "tasks are meant to be separate runs, give each the option --alone",
        name, value));
  }
}

void record_exit_code_in(const io::Path& file) { status_file = file; }

void record_exit_code(ExitCode code) {
  if (status_file.empty()) {
    return;
  }
  std::ofstream file(status_file);  // not under a temporary name, since it may be a device
  file << static_cast<int>(code) << '\n';
  file.close();
  if (!file) {
    io::throw_file_error(status_file, "write it");
  }
}

}  // namespace tartini::cli
