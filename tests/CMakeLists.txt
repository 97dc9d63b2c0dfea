find_package(GTest REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS unit/*.cpp language/*.cpp property/*.cpp)
add_library(tariffc_fuzz_targets STATIC fuzz/targets.cpp)
target_link_libraries(tariffc_fuzz_targets PUBLIC tariffc_compiler PRIVATE ${ZIP_LIBRARY})
target_compile_options(tariffc_fuzz_targets PRIVATE $<$<CONFIG:Release>:-O1>)
option(TARIFFC_FUZZER "Build the fuzzer. Needs the address sanitizer" OFF)
if(TARIFFC_FUZZER)
  add_executable(tariffc_fuzzer fuzz/main.cpp)
  target_link_libraries(tariffc_fuzzer PRIVATE tariffc_fuzz_targets -fsanitize=fuzzer)
  foreach(target tariffc_runtime tariffc_compiler tariffc_fuzz_targets)
    target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
  endforeach()
endif()

# These are built in other ways. This target only gives clang-tidy their options.
add_library(tariffc_built_apart OBJECT EXCLUDE_FROM_ALL fuzz/main.cpp bench/kernel.cpp compatibility/program.cpp)
target_include_directories(tariffc_built_apart PRIVATE ${PROJECT_SOURCE_DIR}/tools/embedding)
target_link_libraries(tariffc_built_apart PRIVATE tariffc_options)

add_executable(tariffc_tests ${sources})
target_link_libraries(tariffc_tests PRIVATE tariffc_tools tariffc_fuzz_targets GTest::gtest_main)
target_compile_definitions(tariffc_tests PRIVATE TARIFFC_ROOT="${PROJECT_SOURCE_DIR}")
target_compile_options(tariffc_tests PRIVATE $<$<CONFIG:Release>:-O1>)
precompile_headers(tariffc_tests <gtest/gtest.h>)
compile_by_folder(tariffc_tests)

add_test(NAME unit COMMAND tariffc_tests --gtest_filter=-*Language*:Evaluators*:Proofs*:Completeness*:Invariants* --gtest_brief=1)
add_test(NAME language COMMAND tariffc_tests --gtest_filter=*Language* --gtest_brief=1)
add_test(NAME property COMMAND tariffc_tests --gtest_filter=Evaluators*:Proofs*:Completeness*:Invariants* --gtest_brief=1)
# The paths for a processor with no AVX2.
add_test(NAME baseline_cpu
  COMMAND tariffc_tests --gtest_filter=Cells*:*Language*:Evaluators.AgreeOnDeep*:Evaluators.AgreeAcross* --gtest_brief=1)
set_tests_properties(baseline_cpu PROPERTIES ENVIRONMENT TARIFFC_CPU=baseline)

# The cases and the packs' examples again, with even their few rows divided into partitions.
add_test(NAME partitioned_language COMMAND tariffc_tests --gtest_filter=*Language* --gtest_brief=1)
add_test(NAME partitioned_rules COMMAND tariffc verify rules WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
set_tests_properties(partitioned_language partitioned_rules PROPERTIES ENVIRONMENT TARIFFC_PARTITION_BYTES=24)

file(GLOB manifests CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/rules/*/pack.toml)
foreach(manifest stdlib/pack.toml ${manifests})
  cmake_path(GET manifest PARENT_PATH pack)
  add_test(NAME ${pack} COMMAND tariffc verify --coverage --mutate --gaps ${pack} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()
add_test(NAME formatted COMMAND tariffc fmt --check rules stdlib WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})

# `python3` is looked up when the tests run, so that they find the packages in tests/requirements.txt.
file(GLOB scripts CONFIGURE_DEPENDS end_to_end/test_*.py)
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  add_test(NAME ${name} COMMAND python3 -B suite.py ${name} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/end_to_end)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT TARIFFC=${PROJECT_BINARY_DIR}/tariffc SKIP_RETURN_CODE 77)
endforeach()
