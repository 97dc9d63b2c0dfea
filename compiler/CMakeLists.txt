# The parser is generated at build time. Its code predates C++20's char8_t.
set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(grammar ${PROJECT_SOURCE_DIR}/grammar/Tariff.g4)
add_custom_command(
  OUTPUT ${generated}/TariffLexer.cpp ${generated}/TariffParser.cpp
         ${generated}/TariffLexer.h ${generated}/TariffParser.h
  COMMAND ${ANTLR_TOOL} -Dlanguage=Cpp -no-listener -Werror -package tariffc::syntax
          -Xexact-output-dir -o ${generated} Tariff.g4
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/grammar
  DEPENDS ${grammar}
  COMMENT "Generating the parser")
add_library(tariffc_grammar STATIC ${generated}/TariffLexer.cpp ${generated}/TariffParser.cpp)
target_include_directories(tariffc_grammar SYSTEM PUBLIC ${generated} ${ANTLR_INCLUDE})
compile_by_folder(tariffc_grammar)
target_compile_options(tariffc_grammar PRIVATE -w -O1 -fno-char8_t)
target_link_libraries(tariffc_grammar PUBLIC ${ANTLR_LIBRARY})

# The standard library goes into the binary as string literals.
file(GLOB modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/stdlib/*.tariff)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${modules})
foreach(module ${modules})
  cmake_path(GET module STEM name)
  file(READ ${module} text)
  string(APPEND LIBRARY_MODULES "      {\"${name}\", R\"tariff(${text})tariff\"},\n")
endforeach()
configure_file(library.cpp.in ${generated}/library.cpp @ONLY)

llvm_map_components_to_libnames(llvm_libraries orcjit native)

tariffc_library(tariffc_compiler check+compiler+format+manifest+plan+syntax)
target_sources(tariffc_compiler PRIVATE ${generated}/library.cpp)
target_include_directories(tariffc_compiler SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_libraries(tariffc_compiler
  PUBLIC tariffc_runtime
  PRIVATE tariffc_grammar tomlplusplus::tomlplusplus ${llvm_libraries})
if(TARIFFC_SANITIZER STREQUAL "address")
  # LLVM's inline allocators would poison memory that its own libraries then use.
  set_source_files_properties(codegen/emit.cpp codegen/jit.cpp PROPERTIES
    COMPILE_OPTIONS -fno-sanitize=address,vptr SKIP_PRECOMPILE_HEADERS ON)
endif()
# The compiler is never the hot path, and this more than halves its build.
target_compile_options(tariffc_compiler PRIVATE $<$<CONFIG:Release>:-O1>)

# The packs that ship are found from where the code lies: beside it here, and by these paths once installed.
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/rules ${PROJECT_BINARY_DIR}/packs SYMBOLIC)
cmake_path(ABSOLUTE_PATH TARIFFC_INSTALL_PACKSDIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE packs)
cmake_path(RELATIVE_PATH packs BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR} OUTPUT_VARIABLE from_program)
cmake_path(RELATIVE_PATH packs BASE_DIRECTORY ${CMAKE_INSTALL_FULL_LIBDIR} OUTPUT_VARIABLE from_library)
set_property(SOURCE pack_files.cpp PROPERTY COMPILE_DEFINITIONS
  TARIFFC_PACKS_FROM_PROGRAM="${from_program}" TARIFFC_PACKS_FROM_LIBRARY="${from_library}")
