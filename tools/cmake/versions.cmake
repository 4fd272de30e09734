# Refuses what is too old and has no package file that would say so.

function(tartini_require name version oldest)
  if(version AND version VERSION_LESS oldest)
    message(FATAL_ERROR
      "${name} ${version} is too old: Tartini needs ${oldest} or newer. INSTALL says how to choose another.")
  endif()
endfunction()

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  tartini_require("g++" "${CMAKE_CXX_COMPILER_VERSION}" 11)
elseif(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  tartini_require("clang" "${CMAKE_CXX_COMPILER_VERSION}" 14)
endif()

# H5Pset_file_locking came to both of these series late.
if(HDF5_VERSION VERSION_GREATER_EQUAL 1.11)
  tartini_require("HDF5" "${HDF5_VERSION}" 1.12.1)
else()
  tartini_require("HDF5" "${HDF5_VERSION}" 1.10.7)
endif()
