#include "compiler/codegen/emit.h"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>

#include <span>

#include "runtime/program/date_functions.h"

namespace tariffc::codegen {
namespace {

constexpr int64_t double_limit = int64_t{1} << 51;

class Emitter {
 public:
  Emitter(llvm::Module& module, const Lowered& kernel, unsigned vector_lanes,
          const std::vector<std::string>& slot_names)
      : module_(module),
        kernel_(kernel),
        circuit_(kernel.circuit),
        slot_names_(slot_names),
        ir_(module.getContext()),
        lanes_(kernel.shape.is_brief || kernel.is_wide || kernel.has_calls || kernel.order_slot != none
                   ? 1
                   : vector_lanes),
        values_(circuit_.size()) {}

  void emit(const std::string& name) {
    llvm::Type* index = ir_.getInt64Ty();
    function_ = llvm::Function::Create(
        llvm::FunctionType::get(index, {ir_.getPtrTy(), ir_.getPtrTy(), index, index}, false),
        llvm::Function::ExternalLinkage, name, module_);
    function_->addFnAttr(llvm::Attribute::NoUnwind);
    if (kernel_.shape.is_brief) {
      function_->addFnAttr(llvm::Attribute::OptimizeNone);
      function_->addFnAttr(llvm::Attribute::NoInline);
    }
    function_->addFnAttr("min-legal-vector-width", std::to_string(64 * lanes_));
    unsigned number = 0;
    for (const char* argument : {"program", "slots", "begin", "end"})
      function_->getArg(number++)->setName(argument);
    entry_ = block("entry");
    llvm::BasicBlock* loop = block("rows");
    ir_.SetInsertPoint(entry_);
    ir_.CreateBr(loop);

    ir_.SetInsertPoint(loop);
    llvm::PHINode* position = ir_.CreatePHI(index, 2, "at");
    position->addIncoming(function_->getArg(2), entry_);
    row_ = position;
    if (kernel_.order_slot != none) row_ = load({kernel_.order_slot});
    for (Wire wire = 0; wire < std::ssize(values_); ++wire) {
      if (kernel_.live[wire])
        values_[wire] = ir_.CreateSExtOrTrunc(translate(circuit_[wire]), type(circuit_[wire].width()));
    }
    for (const auto& [target, wire] : kernel_.stores) {
      ir_.CreateAlignedStore(at_width(wire, bits_of(target)), address(target),
                             llvm::Align(bits_of(target) / 8));
    }
    if (kernel_.order_slot != none) leave_if(values_[kernel_.stop], position, "pending", block("next"));
    llvm::Value* next = ir_.CreateAdd(position, ir_.getInt64(lanes_));
    position->addIncoming(next, ir_.GetInsertBlock());
    leave_if(ir_.CreateICmpSGE(next, function_->getArg(3)), function_->getArg(3), "done", loop);
  }

 private:
  llvm::BasicBlock* block(const char* name) {
    return llvm::BasicBlock::Create(module_.getContext(), name, function_);
  }

  void leave_if(llvm::Value* condition, llvm::Value* result, const char* name, llvm::BasicBlock* otherwise) {
    llvm::BasicBlock* exit = block(name);
    ir_.CreateCondBr(condition, exit, otherwise);
    ir_.SetInsertPoint(exit);
    ir_.CreateRet(result);
    ir_.SetInsertPoint(otherwise);
  }

  llvm::Type* widened(llvm::Type* scalar) const {
    return lanes_ == 1 ? scalar : llvm::FixedVectorType::get(scalar, lanes_);
  }
  llvm::Type* type(int bits) { return widened(ir_.getIntNTy(static_cast<unsigned>(bits))); }
  llvm::Value* at_width(Wire wire, int bits) { return ir_.CreateSExtOrTrunc(values_[wire], type(bits)); }
  int bits_of(const Source& source) const {
    if (source.part == Source::Part::state) return 8;
    const std::vector<VectorShape>& inputs = kernel_.shape.inputs;
    return source.part == Source::Part::value && source.slot < std::ssize(inputs) &&
                   inputs[source.slot].bits > 63
               ? 128
               : 64;
  }

  llvm::Value* address(const Source& source) {
    constexpr std::array suffixes{".values", ".denominators", ".states"};
    static_assert(sizeof(Slot) == suffixes.size() * sizeof(void*));
    const auto part = static_cast<size_t>(source.part);
    const size_t offset = (static_cast<size_t>(source.slot) * suffixes.size()) + part;
    llvm::Value*& base = bases_[offset];
    if (base == nullptr) {
      llvm::IRBuilder<> before(entry_->getTerminator());
      base = before.CreateLoad(ir_.getPtrTy(),
                               before.CreateConstGEP1_64(ir_.getPtrTy(), function_->getArg(1), offset),
                               slot_names_[source.slot] + suffixes[part]);
    }
    return ir_.CreateGEP(ir_.getIntNTy(bits_of(source)), base,
                         source.row == none ? row_ : values_[source.row]);
  }

  llvm::Value* load(const Source& source) {
    return ir_.CreateAlignedLoad(type(bits_of(source)), address(source), llvm::Align(bits_of(source) / 8));
  }

  /// No vector instruction divides integers. Below 2^51, a quotient that is not whole is too far from a whole
  /// number for a double to be rounded to one, so its floor is right. Adding 2^52 converts either way.
  llvm::Value* quotient_by_doubles(const Instruction& it) {
    llvm::Type* real = widened(ir_.getDoubleTy());
    llvm::Value* shift = llvm::ConstantFP::get(real, 0x1p52);
    llvm::Value* shift_bits = ir_.CreateBitCast(shift, type(64));
    const auto to_real = [&](Wire wire) {
      return ir_.CreateFSub(ir_.CreateBitCast(ir_.CreateOr(values_[wire], shift_bits), real), shift);
    };
    llvm::Value* dividend = to_real(it.operands[0]);
    llvm::Value* ratio = ir_.CreateFDiv(dividend, to_real(it.operands[1]));
    llvm::Value* nearest = ir_.CreateFAdd(ratio, shift);
    llvm::Value* is_above = ir_.CreateFCmpOGT(ir_.CreateFSub(nearest, shift), ratio);
    return ir_.CreateAdd(ir_.CreateXor(ir_.CreateBitCast(nearest, type(64)), shift_bits),
                         ir_.CreateSExt(is_above, type(64)));
  }

  /// Of a constant that is not negative; otherwise a huge number.
  size_t set_bits(Wire wire) const {
    const Integer* value = circuit_.known(wire);
    return value == nullptr ? SIZE_MAX : mpz_popcount(value->get_mpz_t());
  }

  /// Tells LLVM of factors that fit in 32 bits, which AVX2 multiplies three times as fast.
  llvm::Value* product(const Instruction& it, llvm::Value* a, llvm::Value* b) {
    const auto is_small = [&](Wire wire) {
      return circuit_[wire].low >= INT32_MIN && circuit_[wire].high <= INT32_MAX;
    };
    // LLVM multiplies by such a constant with shifts.
    const auto is_sparse = [&](Wire wire) { return set_bits(wire) <= 2; };
    const auto factors = std::span(it.operands).first<2>();
    if (lanes_ == 1 || !std::ranges::all_of(factors, is_small) || std::ranges::any_of(factors, is_sparse))
      return ir_.CreateMul(a, b);
    const auto low_half = [&](llvm::Value* value) { return ir_.CreateAShr(ir_.CreateShl(value, 32), 32); };
    a = low_half(a);
    return ir_.CreateMul(a, low_half(b));
  }

  /// Bounds are for the worst row that could be, so most rows fit doubles even where the bounds do not.
  llvm::Value* quotient_by_size(const Instruction& it) {
    llvm::Value* dividend = values_[it.operands[0]];
    llvm::Value* divisor = values_[it.operands[1]];
    llvm::Value* is_large =
        ir_.CreateICmpUGE(ir_.CreateOr(dividend, divisor), llvm::ConstantInt::get(type(64), double_limit));
    llvm::Value* quick = quotient_by_doubles(it);
    llvm::BasicBlock* small = ir_.GetInsertBlock();
    llvm::BasicBlock* large = block("large");
    llvm::BasicBlock* divided = block("divided");
    ir_.CreateCondBr(ir_.CreateOrReduce(is_large), large, divided,
                     llvm::MDBuilder(module_.getContext()).createUnlikelyBranchWeights());

    ir_.SetInsertPoint(large);
    // The padding after the last row is outside the proven bounds, and must not divide by zero.
    if (circuit_.known(it.operands[1]) == nullptr)
      divisor =
          ir_.CreateBinaryIntrinsic(llvm::Intrinsic::smax, divisor, llvm::ConstantInt::get(type(64), 1));
    llvm::Value* slow = ir_.CreateUDiv(dividend, divisor);
    ir_.CreateBr(divided);

    ir_.SetInsertPoint(divided);
    llvm::PHINode* result = ir_.CreatePHI(type(64), 2);
    result->addIncoming(quick, small);
    result->addIncoming(slow, large);
    return result;
  }

  llvm::Value* quotient(const Instruction& it, int bits) {
    const auto [dividend, divisor, unused] = it.operands;
    if (lanes_ == 1 || set_bits(divisor) == 1)
      return ir_.CreateUDiv(at_width(dividend, bits), at_width(divisor, bits));
    const bool fits = circuit_[dividend].high < double_limit && circuit_[divisor].high < double_limit;
    return fits ? quotient_by_doubles(it) : quotient_by_size(it);
  }

  llvm::Value* call(const Instruction& it) {
    llvm::Type* index = ir_.getInt64Ty();
    const llvm::FunctionCallee callee = module_.getOrInsertFunction(
        date_function_symbol(static_cast<size_t>(it.detail)), index, ir_.getPtrTy(), index, index, index);
    return ir_.CreateCall(callee, {function_->getArg(0), values_[it.operands[0]], values_[it.operands[1]],
                                   values_[it.operands[2]]});
  }

  llvm::Value* translate(const Instruction& it) {
    // Sums, products and selections come out right in the width of their result, even from wider operands.
    const bool wraps = it.gate == Gate::add || it.gate == Gate::subtract || it.gate == Gate::multiply ||
                       it.gate == Gate::select;
    int bits = it.width();
    for (const Wire operand : it.operands) {
      if (operand != none && !wraps) bits = std::max(bits, circuit_[operand].width());
    }
    const auto operand = [&](size_t index) { return at_width(it.operands[index], bits); };
    const auto both = [&](auto combine) -> llvm::Value* {
      llvm::Value* a = operand(0);
      return combine(a, operand(1));
    };
    switch (it.gate) {
      case Gate::constant:
        if (it.is_flag) return llvm::ConstantInt::getBool(type(1), it.low != 0);
        return llvm::ConstantInt::get(type(bits),
                                      llvm::APInt(static_cast<unsigned>(bits), it.low.get_str(), 10));
      case Gate::load: return load(it.source);
      case Gate::quotient: return quotient(it, bits);
      case Gate::call: return call(it);
      case Gate::absolute: return ir_.CreateBinaryIntrinsic(llvm::Intrinsic::abs, operand(0), ir_.getFalse());
      case Gate::invert: return ir_.CreateNot(operand(0));
      case Gate::select: {
        llvm::Value* yes = operand(1);
        return ir_.CreateSelect(values_[it.operands[0]], yes, operand(2));
      }
      case Gate::add: return both([&](auto a, auto b) { return ir_.CreateAdd(a, b); });
      case Gate::subtract: return both([&](auto a, auto b) { return ir_.CreateSub(a, b); });
      case Gate::multiply: return both([&](auto a, auto b) { return product(it, a, b); });
      case Gate::minimum:
        return both([&](auto a, auto b) { return ir_.CreateBinaryIntrinsic(llvm::Intrinsic::smin, a, b); });
      case Gate::maximum:
        return both([&](auto a, auto b) { return ir_.CreateBinaryIntrinsic(llvm::Intrinsic::smax, a, b); });
      case Gate::less: return both([&](auto a, auto b) { return ir_.CreateICmpSLT(a, b); });
      case Gate::equal: return both([&](auto a, auto b) { return ir_.CreateICmpEQ(a, b); });
      case Gate::both: return both([&](auto a, auto b) { return ir_.CreateAnd(a, b); });
      case Gate::either: return both([&](auto a, auto b) { return ir_.CreateOr(a, b); });
    }
    return nullptr;
  }

  llvm::Module& module_;
  const Lowered& kernel_;
  const Circuit& circuit_;
  const std::vector<std::string>& slot_names_;
  llvm::IRBuilder<> ir_;
  unsigned lanes_;
  std::vector<llvm::Value*> values_;
  std::map<size_t, llvm::Value*> bases_;
  llvm::Function* function_ = nullptr;
  llvm::BasicBlock* entry_ = nullptr;
  llvm::Value* row_ = nullptr;
};

}  // namespace

void emit(llvm::Module& module, const std::string& name, const Lowered& kernel, unsigned vector_lanes,
          const std::vector<std::string>& slot_names) {
  Emitter(module, kernel, vector_lanes, slot_names).emit(name);
}

std::string date_function_symbol(size_t index) {
  std::string name(date_functions()[index].name);
  std::ranges::replace(name, ' ', '_');
  return "tariffc." + name;
}

}  // namespace tariffc::codegen
