# How the project's own code is compiled and linked.

option(TARIFFC_WERROR "Treat compiler warnings as errors" OFF)
option(TARIFFC_UNITY "Compile many files as one: a first build is quicker, and one after an edit slower" ON)
set(TARIFFC_SANITIZER "" CACHE STRING "`address`, with undefined behaviour too, or `thread`. Needs Clang")

# The same objects go into the program and into shared libraries. Hidden names keep calls direct.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # With relative paths, checkouts in different folders share the cache. The rest is what ccache asks for if it is
  # to work with a precompiled header.
  set(CMAKE_CXX_COMPILER_LAUNCHER
    env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE})
endif()

# Linking LLVM statically takes the default linker several seconds for each program.
find_program(MOLD mold)
if(MOLD)
  add_link_options(-fuse-ld=mold)
endif()
add_link_options(-Wl,--gc-sections -Wl,--as-needed)

add_library(tariffc_options INTERFACE)
target_include_directories(tariffc_options INTERFACE ${PROJECT_SOURCE_DIR})
# Members left out of a braced list take their defaults, which this code relies on throughout.
target_compile_options(tariffc_options INTERFACE
  -Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${TARIFFC_WERROR}>:-Werror>)
# Fits must come out the same on every machine, which fused multiply-adds would spoil.
target_compile_options(tariffc_options INTERFACE -ffp-contract=off)
# GCC 12 sees overlapping copies in std::string that are not there (GCC bug 105329).
target_compile_options(tariffc_options INTERFACE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
if(TARIFFC_UNITY)
  # It also treats a source file that is included as a header, where an unnamed namespace would be a fault.
  target_compile_options(tariffc_options INTERFACE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  # It would spend a tenth of its time collecting its garbage while it has little.
  target_compile_options(tariffc_options INTERFACE $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=750000>)
endif()

if(TARIFFC_SANITIZER)
  set(sanitizer -fsanitize=${TARIFFC_SANITIZER})
  if(TARIFFC_SANITIZER STREQUAL "address")
    # The check of function types reads the bytes before a function, which a kernel does not have.
    list(APPEND sanitizer -fsanitize=undefined -fno-sanitize=function -fno-sanitize-recover=all)
  endif()
  # GCC 12's std::stable_sort uses a function that Clang calls deprecated.
  target_compile_options(tariffc_options INTERFACE -Wno-deprecated-declarations)
  target_compile_options(tariffc_options INTERFACE ${sanitizer} $<$<CONFIG:Release>:-O1>
    -gline-tables-only -D_GLIBCXX_ASSERTIONS)
  target_link_options(tariffc_options INTERFACE ${sanitizer})
endif()

# Nearly every file has these headers, which take most of a small file's time. Further ones can follow the target.
function(precompile_headers target)
  # Unlike Clang, GCC can use headers that were compiled with other options.
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT ARGN AND NOT target STREQUAL "tariffc_runtime")
    target_precompile_headers(${target} REUSE_FROM tariffc_runtime)
  else()
    target_precompile_headers(${target} PRIVATE <algorithm> <array> <atomic> <deque> <filesystem> <fstream> <functional>
      <map> <memory> <mutex> <numeric> <optional> <set> <span> <sstream> <string> <unordered_map> <variant> <vector>
      <fmt/format.h> <gmpxx.h> ${ARGN})
  endif()
  if(NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
    # For ccache.
    target_compile_options(${target} PRIVATE
      $<$<CXX_COMPILER_ID:GNU>:-fpch-preprocess> "$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
  endif()
endfunction()

# Files instantiate much the same templates, and a unity build does that once. Each further argument joins the names
# of some folders with `+`, and those are compiled as one file. Any other folder is one by itself.
function(compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${TARIFFC_UNITY} UNITY_BUILD_MODE GROUP)
  get_property(sources TARGET ${target} PROPERTY SOURCES)
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME name)
    foreach(group ${ARGN})
      string(REPLACE "+" ";" folders ${group})
      if(name IN_LIST folders)
        list(GET folders 0 name)
      endif()
    endforeach()
    set_property(SOURCE ${source} PROPERTY UNITY_GROUP ${name})
  endforeach()
endfunction()

# Of the copies of an inline function, the linker keeps the first. The runtime's are fully optimized and those of the
# tools are not, so the runtime's objects go before every library. The wrong copy of one destructor can cost a third of a run.
function(link_engine target library)
  target_link_libraries(${target} PRIVATE "$<FILTER:$<TARGET_OBJECTS:tariffc_runtime>,EXCLUDE,gch$>" ${library})
endfunction()

# A library of every .cpp file under the current folder. Further arguments are for `compile_by_folder`.
function(tariffc_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC tariffc_options)
  precompile_headers(${name})
  compile_by_folder(${name} ${ARGN})
endfunction()
