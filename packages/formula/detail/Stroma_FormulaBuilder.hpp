#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "detail/Stroma_Expression.hpp"
#include "detail/Stroma_FormulaParser.hpp"

namespace Stroma::detail {

/// Gives meaning to what the parser reads: a stack machine that builds an Expression.
/// `place` is an offset in the text, for messages.
class FormulaBuilder {
 public:
  FormulaBuilder(const std::string& text, const std::map<std::string, double>& constants,
                 const Variables& variables)
      : text_(text), constants_(constants), variables_(variables) {}

  void pushNumber(std::size_t place, std::string digits);
  void pushName(std::size_t place, const std::string& name);

  /// Replaces the operands on top of the stack by the result.
  void reduce(const std::string& symbol);
  void negate();
  void select();

  void beginCall(std::size_t place, const std::string& name);
  void endCall();

  /// Count the parser's recursion, and throw before it exhausts the call stack.
  void descend(std::size_t place);
  void ascend() { --depth_; }

  Expression result() const { return graph_.extract(stack_.back()); }

  /// Throws an InputError that shows the formula with a caret under `place`.
  [[noreturn]] void fail(std::size_t place, const std::string& reason) const;

 private:
  struct Call {
    std::size_t place;
    std::string name;
    std::size_t firstArgument;
  };

  NodeId pop();
  bool isField(const std::string& name) const;
  void takeSlope(const Call& call);

  const std::string& text_;
  const std::map<std::string, double>& constants_;
  const Variables& variables_;
  Expression graph_;
  std::vector<NodeId> stack_;
  std::vector<Call> calls_;
  int depth_ = 0;
};

}  // namespace Stroma::detail
