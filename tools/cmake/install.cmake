# `cmake --install` and `cpack`. The installed tree can be moved.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Tartini)
install(TARGETS tartini tartini_physics tartini_engine EXPORT Tartini)
install(EXPORT Tartini NAMESPACE Tartini:: FILE TartiniTargets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(TartiniConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES tools/cmake/TartiniConfig.cmake tools/cmake/dependencies.cmake
  ${PROJECT_BINARY_DIR}/TartiniConfigVersion.cmake DESTINATION ${package_folder})

install(DIRECTORY include/tartini TYPE INCLUDE)
install(DIRECTORY input jobscripts tools/own_eos
  DESTINATION ${CMAKE_INSTALL_DATADIR}/tartini USE_SOURCE_PERMISSIONS)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md INSTALL TYPE DOC)

set(CPACK_GENERATOR TGZ)
set(CPACK_PACKAGE_NAME tartini)
set(CPACK_STRIP_FILES ON)
include(CPack)
