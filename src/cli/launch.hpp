#pragma once

#include "tartini/io/files.hpp"
#include "tartini/parallel/communicator.hpp"

/// What passes between the program and mpirun or srun.
namespace tartini::cli {

/// Throws InputError if this process is one of several tasks that MPI has not joined into one job.
void require_joined_tasks(const parallel::Communicator& world);

/// A launcher that kills the last ranks may report that in place of their exit code. So the root
/// can write it to a file. An empty path stands for none.
void record_exit_code_in(const io::Path& file);
void record_exit_code(ExitCode code);

}  // namespace tartini::cli
