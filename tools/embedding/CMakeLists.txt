# What the shared library and the Python module have in common.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(REMOVE_ITEM sources ${CMAKE_CURRENT_SOURCE_DIR}/tariffc.cpp)
add_library(tariffc_operations STATIC ${sources})
target_link_libraries(tariffc_operations PUBLIC tariffc_tools)
compile_by_folder(tariffc_operations)
# This lets the compiler round a double without a call.
target_compile_options(tariffc_operations PRIVATE -fno-math-errno)

add_library(tariffc_shared SHARED tariffc.cpp)
link_engine(tariffc_shared tariffc_operations)
target_compile_options(tariffc_shared PRIVATE $<$<CONFIG:Release>:-O1>)
target_compile_features(tariffc_shared INTERFACE cxx_std_20)
target_link_options(tariffc_shared PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:--no-undefined)
# The interface's structures gain members, so a program is compiled again for each minor release.
set_target_properties(tariffc_shared PROPERTIES
  OUTPUT_NAME tariffc
  EXPORT_NAME tariffc
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  PUBLIC_HEADER ${CMAKE_CURRENT_SOURCE_DIR}/tariffc.h
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
