cmake_minimum_required(VERSION 3.25)
project(tariffc VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "Exact, dated rules for electricity tariffs")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

option(TARIFFC_PYTHON "Build the Python package, for a Python that has nanobind" OFF)

include(CTest)
include(GNUInstallDirs)
include(cmake/toolchain.cmake)
include(cmake/dependencies.cmake)
include(cmake/notices.cmake)

set(TARIFFC_INSTALL_PACKSDIR ${CMAKE_INSTALL_DATADIR}/tariffc/packs)

add_subdirectory(runtime)
add_subdirectory(compiler)
add_subdirectory(tools)
if(BUILD_TESTING)
  add_subdirectory(tests)
  add_subdirectory(tests/python)
endif()

# A wheel holds only what tools/python installs.
if(NOT SKBUILD)
  include(cmake/install.cmake)
  include(cmake/debian.cmake)
endif()
