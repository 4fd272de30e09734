// Preloaded into the program, this imitates what goes wrong on a cluster. tests/support/faults.py
// sets its variables:
//
//   FAULT_CALLS   the functions to watch, such as "fsync rename"
//   FAULT_FILE    for those of the file system, a part of the path
//   FAULT_NUMBER  which of the watched calls it strikes, from 1; 0 for every one
//   FAULT_RANK    the only rank to strike
//   FAULT_ACTION  fail, fill (the disk), kill, interrupt, hang or delay
//   FAULT_PROC    a folder whose files stand in for those of /proc/self

#include <dlfcn.h>
#include <mpi.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <string>

namespace {

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

/// Returns whether the call is to fail.
bool strikes(const std::string& call, const std::string& path = "") {
  static int calls = 0;
  const std::string rank = variable("FAULT_RANK");
  if ((' ' + variable("FAULT_CALLS") + ' ').find(' ' + call + ' ') == std::string::npos ||
      path.find(variable("FAULT_FILE")) == std::string::npos ||
      (!rank.empty() && rank != variable("OMPI_COMM_WORLD_RANK") && rank != variable("PMI_RANK"))) {
    return false;
  }
  const std::string action = variable("FAULT_ACTION");
  const int number = std::atoi(variable("FAULT_NUMBER").c_str());
  ++calls;
  if (action == "fill" ? calls < number : number != 0 && calls != number) {
    return false;
  }
  std::fprintf(stderr, "fault: %s %s\n", call.c_str(), path.c_str());
  if (action == "kill") {
    std::raise(SIGKILL);
  }
  if (action == "interrupt") {
    std::raise(SIGINT);
    return false;
  }
  while (action == "hang") {
    pause();
  }
  if (action == "delay") {
    usleep(100'000);
    return false;
  }
  errno = action == "fill" ? ENOSPC : EIO;
  return true;
}

std::string path_of(int descriptor) {
  std::error_code error;
  return std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor), error);
}

template <typename... Arguments>
auto call_real(const char* name, auto kind_of_result, Arguments... arguments) {
  using Function = decltype(kind_of_result)(Arguments...);
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name))(arguments...);
}

template <typename... Arguments>
int call_mpi(const char* name, Arguments... arguments) {
  return strikes(name) ? MPI_ERR_OTHER : call_real(name, 0, arguments...);
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

int fsync(int file) { return strikes("fsync", path_of(file)) ? -1 : call_real("fsync", 0, file); }

ssize_t pwrite(int file, const void* bytes, size_t size, off_t offset) {
  return strikes("pwrite", path_of(file))
             ? -1
             : call_real("pwrite", ssize_t{}, file, bytes, size, offset);
}

ssize_t pwrite64(int file, const void* bytes, size_t size, off_t offset) {
  return pwrite(file, bytes, size, offset);
}

ssize_t pread(int file, void* bytes, size_t size, off_t offset) {
  return strikes("pread", path_of(file)) ? -1
                                         : call_real("pread", ssize_t{}, file, bytes, size, offset);
}

ssize_t pread64(int file, void* bytes, size_t size, off_t offset) {
  return pread(file, bytes, size, offset);
}

int rename(const char* from, const char* to) noexcept {
  return strikes("rename", to) ? -1 : call_real("rename", 0, from, to);
}

int unlink(const char* path) noexcept {
  return access(path, F_OK) == 0 && strikes("unlink", path) ? -1 : call_real("unlink", 0, path);
}

FILE* fopen(const char* path, const char* mode) {
  const std::filesystem::path wanted = path;
  const std::filesystem::path stand_in = variable("FAULT_PROC") / wanted.filename();
  const bool is_replaced = wanted.parent_path() == "/proc/self" && stand_in.is_absolute() &&
                           access(stand_in.c_str(), F_OK) == 0;
  return call_real("fopen", stdin, is_replaced ? stand_in.c_str() : path, mode);
}

FILE* fopen64(const char* path, const char* mode) { return fopen(path, mode); }

int MPI_Allreduce(const void* from, void* to, int size, MPI_Datatype type, MPI_Op op,
                  MPI_Comm comm) {
  return call_mpi("MPI_Allreduce", from, to, size, type, op, comm);
}

int MPI_Bcast(void* values, int size, MPI_Datatype type, int root, MPI_Comm comm) {
  return call_mpi("MPI_Bcast", values, size, type, root, comm);
}

int MPI_Gatherv(const void* from, int size, MPI_Datatype type, void* to, const int* sizes,
                const int* starts, MPI_Datatype kept, int root, MPI_Comm comm) {
  return call_mpi("MPI_Gatherv", from, size, type, to, sizes, starts, kept, root, comm);
}

int MPI_Recv(void* values, int size, MPI_Datatype type, int sender, int tag, MPI_Comm comm,
             MPI_Status* status) {
  return call_mpi("MPI_Recv", values, size, type, sender, tag, comm, status);
}

int MPI_Waitall(int size, MPI_Request* requests, MPI_Status* statuses) {
  return call_mpi("MPI_Waitall", size, requests, statuses);
}

int TSStep(void* stepper) { return strikes("TSStep") ? 1 : call_real("TSStep", 0, stepper); }

/// Its "failure" is to take the stop signals, as PETSc and MPI do in builds without Open MPI.
int PetscInitialize(int* argc, char*** argv, const char* file, const char* help) {
  const int status = call_real("PetscInitialize", 0, argc, argv, file, help);
  if (strikes("PetscInitialize")) {
    for (const int number : {SIGTERM, SIGUSR1}) {
      std::signal(number, [](int) { _exit(59); });
    }
  }
  return status;
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
