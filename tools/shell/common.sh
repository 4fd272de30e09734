# shellcheck shell=bash
# What tools/quickstart, tools/test and tools/lint share. Source it from the top of the checkout.

build_packages=(g++ cmake ninja-build pkg-config libopenmpi-dev openmpi-bin libpetsc-real-dev
  libhdf5-openmpi-dev libopenblas-dev liblapacke-dev libeigen3-dev libboost-dev libfmt-dev
  libtomlplusplus-dev libcli11-dev nlohmann-json3-dev zlib1g-dev)
# shellcheck disable=SC2034  # the scripts use it
jobs=${TARTINI_JOBS:-$(nproc)}

say() { printf '%s\n' "$*" >&2; }

is_installed() { [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]; }

# Installs those of the named Debian packages that are missing. Fails where it cannot.
install_packages() {
  local package missing=() as_root=()
  for package in "$@"; do
    is_installed "$package" || missing+=("$package")
  done
  [ ${#missing[@]} = 0 ] && return 0
  if ! command -v apt-get >/dev/null; then
    say "This system has no apt-get to install ${missing[*]}. INSTALL says what is needed."
    return 1
  fi
  if [ "$(id -u)" != 0 ]; then
    if ! command -v sudo >/dev/null; then
      say "Only root can install ${missing[*]}. INSTALL says how to do without."
      return 1
    fi
    as_root=(sudo)
  fi
  say "Installing ${missing[*]}"
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  "${apt[@]}" update >&2 && "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
}

run_cmake() {
  local generator=()
  if [ ! -f build/CMakeCache.txt ] && command -v ninja >/dev/null; then
    generator=(-G Ninja)
  fi
  cmake -S . -B build "${generator[@]}" "$@" >build/configure.log 2>&1
}

# configure "MORE PACKAGES" CMAKE_OPTIONS...
# Installs nothing if CMake finds all that it needs, as it does on a cluster with modules loaded.
configure() {
  local more
  read -ra more <<<"$1"
  shift
  mkdir -p build
  run_cmake "$@" && return 0
  if install_packages "${build_packages[@]}" "${more[@]}"; then
    rm -rf build/CMakeCache.txt build/CMakeFiles
    run_cmake "$@" && return 0
  fi
  tail -n 20 build/configure.log >&2
  return 1
}

# Prints a Python that can import all of the named modules, or fails.
find_python() {
  local candidate
  for candidate in ${TARTINI_PYTHON:-} python3 /usr/bin/python3; do
    if (IFS=,; "$candidate" -c "import $*") 2>/dev/null; then
      command -v "$candidate"
      return 0
    fi
  done
  return 1
}

# Lets OpenMPI start a few ranks on this machine alone, also as root or with fewer cores.
use_local_mpi() {
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
  export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
  export OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_odls_base_sigkill_timeout=0
  export OMPI_MCA_mpi_yield_when_idle=1
}

# require_python "MODULES" "PACKAGES"
# Prints a Python that has the modules, after installing the Debian packages if none has.
require_python() {
  local modules packages
  read -ra modules <<<"$1"
  read -ra packages <<<"$2"
  find_python "${modules[@]}" || { install_packages "${packages[@]}" && find_python "${modules[@]}"; }
}

# make_environment FOLDER REQUIREMENTS PYTHON
# Keeps a virtual environment that holds what a requirements file lists.
make_environment() {
  cmp -s "$2" "$1/requirements.txt" && return 0
  say "Installing $2 into $1"
  "$3" -c "import ensurepip" 2>/dev/null || install_packages python3-venv || return 1
  "$3" -m venv --clear "$1" && "$1/bin/pip" install -q --disable-pip-version-check -r "$2" >&2 &&
    cp "$2" "$1/requirements.txt"
}
