#include "compiler/codegen/jit.h"

#include <llvm/Config/llvm-config.h>
#include <llvm/ExecutionEngine/Orc/LLJIT.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Verifier.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/TargetParser/Host.h>

#include <mutex>
#include <thread>
#include <unordered_map>

#include "compiler/codegen/emit.h"
#include "compiler/plan/planner.h"
#include "runtime/machine/cpu.h"
#include "runtime/program/date_functions.h"

namespace tariffc {
namespace {

namespace orc = llvm::orc;

void require(llvm::Error problem) {
  if (!problem) return;
  throw Refusal(error(Code::internal, "LLVM cannot make native code: " + llvm::toString(std::move(problem)))
                    .note("`--engine reference` gives the same results without it"));
}

template <class T>
T require(llvm::Expected<T> result) {
  require(result.takeError());
  return std::move(*result);
}

std::vector<std::string> slot_names(const Program& program, const Compute& step) {
  std::vector<std::string> names;
  for (const std::vector<ColumnId>& list : {step.inputs, stored_by(program, step)}) {
    for (const ColumnId id : list) names.push_back(program.columns[program.columns[id].owner].name);
  }
  names.emplace_back("order");
  for (const ColumnId id : step.carried) names.insert(names.end(), carry_of(program, id).links, "link");
  return names;
}

std::string text_of(const llvm::Module& module) {
  std::string text;
  llvm::raw_string_ostream stream(text);
  module.print(stream, nullptr);
  return text;
}

orc::ThreadSafeModule empty_kernel() {
  auto context = std::make_unique<llvm::LLVMContext>();
  auto module = std::make_unique<llvm::Module>("empty", *context);
  llvm::Function* function =
      llvm::Function::Create(llvm::FunctionType::get(llvm::Type::getVoidTy(*context), false),
                             llvm::Function::ExternalLinkage, "kernel", *module);
  llvm::ReturnInst::Create(*context, llvm::BasicBlock::Create(*context, "", function));
  return {std::move(module), std::move(context)};
}

}  // namespace

class Jit::Session {
 public:
  orc::ThreadSafeModule build(const Program& program, const Compute& step,
                              const codegen::Lowered& lowered) const {
    auto context = std::make_unique<llvm::LLVMContext>();
    auto module = std::make_unique<llvm::Module>(program.tables[step.table].name, *context);
    codegen::emit(*module, "kernel", lowered, lanes_, slot_names(program, step));
    return {std::move(module), std::move(context)};
  }

  /// Examples and batches often ask for the same code, which is then compiled once.
  Kernel::Entry compile(orc::ThreadSafeModule module, const std::string& ir) {
    const std::lock_guard lock(mutex_);
    Kernel::Entry& entry = compiled_[ir];
    if (entry != nullptr) return entry;
    if (!jit_) start();
    std::string problems;
    if (llvm::raw_string_ostream stream(problems); llvm::verifyModule(*module.getModuleUnlocked(), &stream)) {
      require(llvm::createStringError(problems));
    }
    const std::string name = "kernel" + std::to_string(compiled_.size());
    module.getModuleUnlocked()->getFunction("kernel")->setName(name);
    require(jit_->addIRModule(std::move(module)));
    return entry = require(jit_->lookup(name)).toPtr<Kernel::Entry>();
  }

  void warm_up() {
    if (warming_.joinable()) return;
    warming_ = std::jthread([this] {
      try {
        compile(empty_kernel(), "");
      } catch (const std::exception&) {
        return;  // The first real kernel will meet the same trouble, and report it.
      }
    });
  }

 private:
  void start() {
    llvm::InitializeNativeTarget();
    llvm::InitializeNativeTargetAsmPrinter();
    orc::JITTargetMachineBuilder machine = require(orc::JITTargetMachineBuilder::detectHost());
    if (!uses_wide_instructions()) machine = orc::JITTargetMachineBuilder(machine.getTargetTriple());
    machine.setCodeGenOptLevel(llvm::CodeGenOptLevel::Less);
    jit_ = require(orc::LLJITBuilder()
                       .setJITTargetMachineBuilder(std::move(machine))
                       .setPlatformSetUp(orc::setUpInactivePlatform)
                       .create());
    orc::SymbolMap symbols;
    for (size_t i = 0; i < date_functions().size(); ++i) {
      symbols[jit_->mangleAndIntern(codegen::date_function_symbol(i))] = {
          orc::ExecutorAddr::fromPtr(date_functions()[i].call), llvm::JITSymbolFlags::Callable};
    }
    // LLVM divides 128-bit integers by this call. A library that was loaded by `dlopen`, as Python's modules
    // are, does not make libgcc's own one global.
    symbols[jit_->mangleAndIntern("__udivti3")] = {
        orc::ExecutorAddr::fromPtr(+[](__uint128_t a, __uint128_t b) { return a / b; }),
        llvm::JITSymbolFlags::Callable};
    require(jit_->getMainJITDylib().define(orc::absoluteSymbols(std::move(symbols))));
  }

  const unsigned lanes_ =
      uses_wide_instructions() && llvm::sys::getHostCPUFeatures().lookup("avx512dq") ? 8 : 4;
  std::mutex mutex_;
  std::unique_ptr<orc::LLJIT> jit_;
  std::unordered_map<std::string, Kernel::Entry> compiled_;
  std::jthread warming_;
};

Jit::Jit() : session_(std::make_unique<Session>()) {}
Jit::~Jit() = default;

void Jit::warm_up() {
  try {
    session_->warm_up();
  } catch (const std::system_error&) {
    return;  // There is no room for a thread.
  }
}

NativeEngine Jit::engine(std::function<void(const std::string&)> observe) {
  return {make_plan, [this, observe = std::move(observe)](const Program& program, const Schedule& schedule,
                                                          const Compute& step, const Shape& shape) {
            const codegen::Lowered lowered = codegen::lower(program, schedule, step, shape);
            orc::ThreadSafeModule module = session_->build(program, step, lowered);
            const std::string ir = text_of(*module.getModuleUnlocked());
            if (observe) observe(ir);
            return Kernel{session_->compile(std::move(module), ir), lowered.shape, lowered.outputs,
                          lowered.is_wide};
          }};
}

std::string Jit::ir(const Program& program, const Schedule& schedule, const Compute& step,
                    const Shape& shape) {
  return text_of(
      *session_->build(program, step, codegen::lower(program, schedule, step, shape)).getModuleUnlocked());
}

std::string Jit::llvm_version() { return LLVM_VERSION_STRING; }

}  // namespace tariffc
