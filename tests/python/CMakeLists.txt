# The library and the Python package, as the build tree has them. They share the end-to-end tests' harness.
set(environment
  TARIFFC=$<TARGET_FILE:tariffc> TARIFFC_BUILD=${PROJECT_BINARY_DIR} CXX=${CMAKE_CXX_COMPILER}
  PYTHONPATH=${PROJECT_BINARY_DIR}/python:${PROJECT_SOURCE_DIR}/tests/end_to_end PYTHONDONTWRITEBYTECODE=1)

if(TARIFFC_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter)
  file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
else()
  set(Python_EXECUTABLE python3)
  set(scripts test_library.py)
endif()

foreach(script ${scripts})
  cmake_path(GET script STEM name)
  add_test(NAME python/${name}
    COMMAND ${CMAKE_COMMAND} -E env ${environment} ${Python_EXECUTABLE} -m unittest --verbose ${name}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
endforeach()

add_test(NAME python/compatibility
  COMMAND ${CMAKE_COMMAND} -E env ${environment} ${Python_EXECUTABLE} -m unittest --verbose test_compatibility
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests/compatibility)
