# Finds the libraries that Tartini is built on. INSTALL says where to get them.
# FindHDF5 needs the C language to be enabled.

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)

# PETSc's pkg-config file brings neither mpi.h nor hdf5.h.
find_package(PkgConfig REQUIRED)
if(DEFINED ENV{PETSC_DIR})
  set(ENV{PKG_CONFIG_PATH} "$ENV{PETSC_DIR}/$ENV{PETSC_ARCH}/lib/pkgconfig:$ENV{PKG_CONFIG_PATH}")
endif()
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc>=3.18)

# Only one rank writes, but PETSc may be linked to a parallel HDF5, and the two must be the same.
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C)

find_package(LAPACK REQUIRED)
if(NOT TARGET Tartini::lapacke)
  find_path(LAPACKE_INCLUDE_DIR lapacke.h PATH_SUFFIXES openblas REQUIRED)
  find_library(LAPACKE_LIBRARY lapacke)  # some builds of OpenBLAS hold it themselves
  add_library(Tartini::lapacke INTERFACE IMPORTED)
  target_include_directories(Tartini::lapacke INTERFACE "${LAPACKE_INCLUDE_DIR}")
  if(LAPACKE_LIBRARY)
    target_link_libraries(Tartini::lapacke INTERFACE "${LAPACKE_LIBRARY}")
  endif()
  target_link_libraries(Tartini::lapacke INTERFACE LAPACK::LAPACK)
endif()

# The C library has iconv, but a prefix of conda or Spack may hide its header behind libiconv's.
if(NOT TARGET Tartini::iconv)
  find_library(ICONV_LIBRARY iconv HINTS ${PETSC_LIBRARY_DIRS})
  add_library(Tartini::iconv INTERFACE IMPORTED)
  if(ICONV_LIBRARY)
    target_link_libraries(Tartini::iconv INTERFACE "${ICONV_LIBRARY}")
  endif()
endif()

find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(tomlplusplus 3 REQUIRED)
find_package(CLI11 2 REQUIRED)
