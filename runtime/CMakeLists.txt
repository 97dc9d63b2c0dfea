tariffc_library(tariffc_runtime)
target_link_libraries(tariffc_runtime
  PUBLIC fmt::fmt ${GMPXX_LIBRARY} ${GMP_LIBRARY}
  PRIVATE Eigen3::Eigen EXPAT::EXPAT Threads::Threads ZLIB::ZLIB ${ZIP_LIBRARY} ${XLSXWRITER_LIBRARY}
    ${MPFR_LIBRARY} ${CCTZ_LIBRARY})
# Fits must come out the same on every machine, which fused multiply-adds would spoil.
target_compile_options(tariffc_runtime PRIVATE -ffp-contract=off)
