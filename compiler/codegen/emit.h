// A circuit to LLVM IR: one loop over rows, in vectors wherever every value fits in 64 bits.
#pragma once

#include <string>

#include "compiler/codegen/lower.h"

namespace llvm {
class Module;
}

namespace tariffc::codegen {

/// Adds a function with the signature of `Kernel::Entry`. `slot_names` make the IR readable.
void emit(llvm::Module& module, const std::string& name, const Lowered& kernel, unsigned vector_lanes,
          const std::vector<std::string>& slot_names);

/// The symbol by which kernels call a date function.
std::string date_function_symbol(size_t index);

}  // namespace tariffc::codegen
