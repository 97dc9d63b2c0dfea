# Every dependency is a Debian 12 package; `./dev` lists them.

find_package(Eigen3 3.4 REQUIRED)
find_package(fmt REQUIRED)
find_package(EXPAT REQUIRED)
find_package(Threads REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19)

find_library(GMP_LIBRARY gmp REQUIRED)
find_library(GMPXX_LIBRARY gmpxx REQUIRED)
find_library(MPFR_LIBRARY mpfr REQUIRED)
find_package(ZLIB REQUIRED)
find_library(ZIP_LIBRARY zip REQUIRED)
find_library(XLSXWRITER_LIBRARY xlsxwriter REQUIRED)
find_library(Z3_LIBRARY z3 REQUIRED)
find_library(CCTZ_LIBRARY cctz REQUIRED)

find_program(ANTLR_TOOL antlr4 REQUIRED)
find_library(ANTLR_LIBRARY antlr4-runtime REQUIRED)
find_path(ANTLR_INCLUDE antlr4-runtime.h PATH_SUFFIXES antlr4-runtime REQUIRED)
