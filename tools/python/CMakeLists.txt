find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

# The engine is linked in, so the package needs no libtariffc. Other modules can have an LLVM of their own.
# A wheel is for the stable ABI. Before Python 3.12, that needs nanobind's other half, from nanobind-backend.
if(SKBUILD_SABI_VERSION)
  set(backend BACKEND_MODULE nanobind_backend)
endif()
nanobind_add_module(tariffc_python NB_SUPPRESS_WARNINGS ${backend} module.cpp parts.cpp)
link_engine(tariffc_python tariffc_operations)
target_link_options(tariffc_python PRIVATE LINKER:--exclude-libs,ALL)

# build/python is the package as a wheel lays it out, with links in place of copies.
set(package ${PROJECT_BINARY_DIR}/python/tariffc)
set_target_properties(tariffc_python PROPERTIES OUTPUT_NAME _engine LIBRARY_OUTPUT_DIRECTORY ${package})

if(SKBUILD)
  install(TARGETS tariffc_python LIBRARY DESTINATION tariffc)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/rules/ DESTINATION tariffc/packs)
  # With the libraries that auditwheel will add. packaging/try checks that none is missing.
  install_notices(tariffc/notices libantlr4-runtime4.9 libbz2-1.0 libcctz2 libexpat1 libfmt9 libgmp10 libgmpxx4ldbl
    libminizip1 libmpfr6 libssl3 libtomlplusplus3 libxlsxwriter4 libz3-4 libzip4 libzstd1)
  install(DIRECTORY /usr/share/common-licenses DESTINATION tariffc/notices OPTIONAL)
  file(GLOB nanobind_licence ${nanobind_ROOT}/../../nanobind-*.dist-info/licenses/LICENSE)
  install(FILES ${nanobind_licence} DESTINATION tariffc/notices RENAME nanobind)
else()
  file(MAKE_DIRECTORY ${package})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/rules ${package}/packs SYMBOLIC)
  file(GLOB names CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/tariffc tariffc/*.*)
  foreach(name ${names})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/tariffc/${name} ${package}/${name} SYMBOLIC)
  endforeach()
endif()
