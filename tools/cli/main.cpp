#include "tools/cli/process.h"

int main(int argc, char** argv) { return tariffc::cli::run_process({argv + 1, argv + argc}); }
