tariffc_library(tariffc_runtime)
target_link_libraries(tariffc_runtime
  PUBLIC fmt::fmt ${GMPXX_LIBRARY} ${GMP_LIBRARY}
  PRIVATE TBB::tbb ${MPFR_LIBRARY} ${CCTZ_LIBRARY})
