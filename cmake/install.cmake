include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

install(TARGETS haltere_library EXPORT HaltereTargets
  INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${haltere_public_root}/ TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Haltere)
write_basic_package_version_file(HaltereConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT HaltereTargets NAMESPACE Haltere:: DESTINATION ${package_folder})
install(FILES cmake/HaltereConfig.cmake ${PROJECT_BINARY_DIR}/HaltereConfigVersion.cmake
  DESTINATION ${package_folder})

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

install(TARGETS haltere)
# The program looks for the bag importer here.
install(DIRECTORY python/_haltere_tools DESTINATION share/haltere/python
  FILES_MATCHING PATTERN *.py PATTERN __pycache__ EXCLUDE)
# The program has the presets compiled in; these copies are for users to start from.
install(DIRECTORY config/ DESTINATION ${CMAKE_INSTALL_DATADIR}/haltere/config
  FILES_MATCHING PATTERN *.yaml)
set(manual_folder ${CMAKE_INSTALL_DATADIR}/doc/haltere)
install(DIRECTORY docs examples DESTINATION ${manual_folder} PATTERN __pycache__ EXCLUDE)
install(FILES README.md LICENSE DESTINATION ${manual_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME haltere)
set(CPACK_PACKAGE_CONTACT "The Haltere project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "The haltere program, and the C++ library with its headers and CMake package.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.4)")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libceres-dev, python3-venv")
include(CPack)
