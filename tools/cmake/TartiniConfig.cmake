# What find_package(Tartini) reads. It gives Tartini::physics, which needs no MPI at run time,
# Tartini::engine, which adds the parallel evolution and the files, and the program Tartini::tartini.

enable_language(C)
include("${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/TartiniTargets.cmake")
