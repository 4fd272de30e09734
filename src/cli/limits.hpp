#pragma once

#include <string>

/// How much memory a job may use.
namespace tartini::cli {

struct MemoryLimit {
  double bytes;
  std::string source;  ///< what sets it
};

/// For all ranks on this machine together: the least of what it has, of what Slurm has granted,
/// and of what this process's control groups allow.
MemoryLimit node_memory(int ranks_on_node);

/// What ulimit lets this process add to what it has already.
MemoryLimit process_headroom();

/// Throws InputError if ulimit leaves too little to start MPI and OpenBLAS. The one would fail in
/// obscure ways, and the other would ask for its buffer for ever.
void require_room_for_libraries();

}  // namespace tartini::cli
