file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "cli/main.cpp$")
add_library(tariffc_tools STATIC ${sources})
target_link_libraries(tariffc_tools
  PUBLIC tariffc_compiler nlohmann_json::nlohmann_json
  PRIVATE CLI11::CLI11 OpenSSL::Crypto ${Z3_LIBRARY})
target_compile_options(tariffc_tools PRIVATE $<$<CONFIG:Release>:-O1>)
set_source_files_properties(cli/version.cpp PROPERTIES COMPILE_DEFINITIONS TARIFFC_VERSION="${PROJECT_VERSION}")

add_executable(tariffc cli/main.cpp)
target_link_libraries(tariffc PRIVATE tariffc_tools)

# The binary finds the packs that ship beside itself.
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/rules ${PROJECT_BINARY_DIR}/packs SYMBOLIC)
