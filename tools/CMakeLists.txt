file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
file(GLOB_RECURSE built_apart CONFIGURE_DEPENDS embedding/*.cpp python/*.cpp)
list(REMOVE_ITEM sources ${built_apart} ${CMAKE_CURRENT_SOURCE_DIR}/cli/main.cpp)
add_library(tariffc_tools STATIC ${sources})
target_link_libraries(tariffc_tools
  PUBLIC tariffc_compiler nlohmann_json::nlohmann_json
  PRIVATE CLI11::CLI11 OpenSSL::Crypto ${Z3_LIBRARY})
target_compile_options(tariffc_tools PRIVATE $<$<CONFIG:Release>:-O1>)
precompile_headers(tariffc_tools)
compile_by_folder(tariffc_tools cli+report+verify audit+book+changes+inspect+lsp)
set_source_files_properties(cli/version.cpp PROPERTIES COMPILE_DEFINITIONS TARIFFC_VERSION="${PROJECT_VERSION}")

add_executable(tariffc cli/main.cpp)
link_engine(tariffc tariffc_tools)

add_subdirectory(embedding)
if(TARIFFC_PYTHON)
  add_subdirectory(python)
endif()
