# The CMake package and the .deb.

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/Stroma)
install(EXPORT StromaTargets NAMESPACE Stroma:: DESTINATION ${package_dir})
configure_file(cmake/StromaConfig.cmake.in StromaConfig.cmake @ONLY)
write_basic_package_version_file(StromaConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/StromaConfig.cmake ${PROJECT_BINARY_DIR}/StromaConfigVersion.cmake
              cmake/StromaDependencies.cmake cmake/StromaOptional.cmake DESTINATION ${package_dir})
install(DIRECTORY inputs doc drivers/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/stroma)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The Stroma developers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS
      "trilinos-all-dev, libptscotch-dev, libscotch-dev, libopenmpi-dev, openmpi-bin, libfmt-dev, \
libmumps-dev, libpugixml-dev, libyaml-cpp-dev, python3-numpy")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libopenblas-dev, python3-matplotlib")
  include(CPack)
endif()
