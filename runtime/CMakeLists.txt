tariffc_library(tariffc_runtime
  execute+evaluate+tables+reference+completeness+run+numbers+program+time+machine
  input+cells+files+layouts+text+output+messages)
target_link_libraries(tariffc_runtime
  PUBLIC fmt::fmt ${GMPXX_LIBRARY} ${GMP_LIBRARY}
  PRIVATE Eigen3::Eigen EXPAT::EXPAT Threads::Threads ZLIB::ZLIB ${ZIP_LIBRARY} ${XLSXWRITER_LIBRARY}
    ${MPFR_LIBRARY} ${CCTZ_LIBRARY})
