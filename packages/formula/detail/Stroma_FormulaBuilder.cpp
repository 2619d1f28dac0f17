#include "detail/Stroma_FormulaBuilder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/case_conv.hpp>
#include <charconv>
#include <cmath>
#include <optional>

#include "Stroma_Error.hpp"
#include "detail/Stroma_FormulaParser.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Names.hpp"

namespace Stroma::detail {
namespace {

struct NamedFunction {
  Operation operation;
  std::size_t arguments = 1;
  std::optional<int> order{};  ///< of a Bessel function
};

using FunctionTable = std::map<std::string, NamedFunction>;

/// No constant may take one of these names.
const FunctionTable& reservedFunctions() {
  using O = Operation;
  static const FunctionTable table{
      {"abs", {O::Abs}},      {"sign", {O::Sign}},      {"floor", {O::Floor}},
      {"sqrt", {O::Sqrt}},    {"exp", {O::Exp}},        {"expm1", {O::Expm1}},
      {"log", {O::Log}},      {"ln", {O::Log}},         {"log10", {O::Log}},
      {"log1p", {O::Log1p}},  {"sin", {O::Sin}},        {"cos", {O::Cos}},
      {"tan", {O::Tan}},      {"asin", {O::Asin}},      {"acos", {O::Acos}},
      {"atan", {O::Atan}},    {"sinh", {O::Sinh}},      {"cosh", {O::Cosh}},
      {"tanh", {O::Tanh}},    {"asinh", {O::Asinh}},    {"acosh", {O::Acosh}},
      {"atanh", {O::Atanh}},  {"erf", {O::Erf}},        {"erfc", {O::Erfc}},
      {"min", {O::Min, 2}},   {"max", {O::Max, 2}},     {"pow", {O::Power, 2}},
      {"if", {O::Select, 3}}, {"atan2", {O::Atan2, 2}}, {"ceil", {O::Floor}}};
  return table;
}

/// A constant may share its name with one of the others, as only a call has brackets.
const FunctionTable& functions() {
  static const FunctionTable table = [] {
    using O = Operation;
    FunctionTable all = reservedFunctions();
    all.insert({{"sech", {O::Sech}}, {"coth", {O::Tanh}}, {"hypot", {O::Hypot, 2}}});
    for (const int order : {0, 1}) {
      all[fmt::format("besseli{}", order)] = {O::BesselI, 1, order};
      all[fmt::format("besselk{}", order)] = {O::BesselK, 1, order};
      all[fmt::format("besseli{}e", order)] = {O::ScaledBesselI, 1, order};
      all[fmt::format("besselk{}e", order)] = {O::ScaledBesselK, 1, order};
    }
    return all;
  }();
  return table;
}

bool isSlope(const std::string& name) { return name == "dx" || name == "dy"; }

template <class Map>
Names keysOf(const Map& map, Names names = {}) {
  for (const auto& entry : map) names.push_back(entry.first);
  return names;
}

}  // namespace

bool isReservedName(const std::string& name) {
  return name == "x" || name == "y" || name == "pi" || reservedFunctions().count(name) != 0;
}

void requireTableName(const std::string& name) {
  if (!isName(name) || functions().count(name) != 0 || isSlope(name))
    throw InputError(fmt::format(
        R"(a table cannot be named "{}". Take a letter and then letters, digits or _, and no function's name.)",
        name));
}

void FormulaBuilder::pushNumber(std::size_t place, std::string digits) {
  std::replace_if(
      digits.begin(), digits.end(), [](char c) { return c == 'd' || c == 'D'; }, 'e');
  double value = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), value).ec != std::errc{}) {
    fail(place, "this number is beyond the range of a double.");
  }
  stack_.push_back(graph_.constant(value));
}

void FormulaBuilder::pushName(std::size_t place, const std::string& name) {
  const bool isOfCurve = variables_.isOfCurve;
  if (isOfCurve && (name == "x" || name == "y")) fail(place, "a curve is a function of t alone.");
  if (name == (isOfCurve ? "t" : "x")) {
    stack_.push_back(graph_.affine({0, 1, 0}));
  } else if (name == "y") {
    stack_.push_back(graph_.affine({0, 0, 1}));

  } else if (name == "pi") {
    stack_.push_back(graph_.constant(M_PI));
  } else if (const auto constant = constants_.find(name); constant != constants_.end()) {
    stack_.push_back(graph_.constant(constant->second));
  } else if (isField(name)) {
    stack_.push_back(graph_.unknown({name}));
  } else if (name == "t" && variables_.hasTime) {
    stack_.push_back(graph_.unknown({"", Variable::Kind::Time}));
  } else if ((name == "nx" || name == "ny") && variables_.hasTime) {
    stack_.push_back(
        graph_.unknown({"", name == "nx" ? Variable::Kind::NormalX : Variable::Kind::NormalY}));
  } else if (functions().count(name) != 0 || variables_.tables.count(name) != 0) {
    fail(place, fmt::format("{0} is a function. Write {0}(...).", name));
  } else if (name == "u" && variables_.fields.empty()) {
    fail(place,
         R"(unknown name "u". Only the terms of an equation and its walls may depend on u.)");
  } else {
    Names known = keysOf(constants_, {"x", "y", "pi"});
    known.insert(known.begin(), variables_.fields.begin(), variables_.fields.end());
    std::string hint = name == "epsilon" && constants_.count("eps") != 0 ? R"( Did you mean "eps"?)"
                                                                         : suggestion(name, known);
    if (!variables_.fields.empty() && variables_.fields != Names{"u"})
      hint += fmt::format(" The fields are {}.", fmt::join(variables_.fields, ", "));
    fail(place, fmt::format(R"(unknown name "{}".{})", name, hint));
  }
}

void FormulaBuilder::reduce(const std::string& symbol) {
  using O = Operation;
  const NodeId b = pop();
  const NodeId a = pop();
  const auto isFalse = [&](NodeId id) { return graph_.apply(O::Equal, id, graph_.constant(0)); };
  const auto result = [&] {
    if (symbol == "+") return graph_.apply(O::Add, a, b);
    if (symbol == "-") return graph_.apply(O::Subtract, a, b);
    if (symbol == "*") return graph_.apply(O::Multiply, a, b);
    if (symbol == "/") return graph_.apply(O::Divide, a, b);
    if (symbol == "^") return graph_.apply(O::Power, a, b);
    const auto isTrue = [&](NodeId id) { return isFalse(isFalse(id)); };
    if (symbol == "&&") return graph_.apply(O::Select, a, isTrue(b), graph_.constant(0));
    if (symbol == "||") return graph_.apply(O::Select, a, graph_.constant(1), isTrue(b));
    // Comparing a difference with zero lets `x < 0.5` fold as `x - 0.5` does.
    const NodeId zero = graph_.constant(0);
    const NodeId difference = graph_.apply(O::Subtract, a, b);
    if (symbol == "<") return graph_.apply(O::Less, difference, zero);
    if (symbol == ">") return graph_.apply(O::Less, zero, difference);
    if (symbol == "<=") return graph_.apply(O::LessEqual, difference, zero);
    if (symbol == ">=") return graph_.apply(O::LessEqual, zero, difference);
    return symbol == "==" ? isFalse(difference) : isTrue(difference);
  };
  stack_.push_back(result());
}

void FormulaBuilder::negate() {
  stack_.back() = graph_.apply(Operation::Multiply, graph_.constant(-1), stack_.back());
}

void FormulaBuilder::select() {
  const NodeId no = pop();
  const NodeId yes = pop();
  stack_.back() = graph_.apply(Operation::Select, stack_.back(), yes, no);
}

bool FormulaBuilder::isField(const std::string& name) const {
  return std::count(variables_.fields.begin(), variables_.fields.end(), name) != 0;
}

void FormulaBuilder::takeSlope(const Call& call) {
  const Node argument = graph_.nodes()[pop()];
  if (stack_.size() != call.firstArgument || argument.operation != Operation::Unknown ||
      argument.variable.kind != Variable::Kind::Value)
    fail(call.place, fmt::format("{0} takes the name of one field, as in {0}({1}).", call.name,
                                 variables_.fields[0]));
  stack_.push_back(
      graph_.unknown({argument.variable.field,
                      call.name == "dx" ? Variable::Kind::SlopeX : Variable::Kind::SlopeY}));
}

void FormulaBuilder::beginCall(std::size_t place, const std::string& name) {
  if (functions().count(name) == 0 && variables_.tables.count(name) == 0 &&
      !(isSlope(name) && !variables_.fields.empty())) {
    const bool isValue = isReservedName(name) || isField(name) || constants_.count(name) != 0;
    const std::string bessel = "bessel" + boost::to_lower_copy(name);
    const Names near = functions().count(bessel) != 0
                           ? Names{bessel}
                           : keysOf(functions(), keysOf(variables_.tables));
    fail(place, fmt::format(R"(unknown function "{}".{})", name,
                            isValue ? " A product needs its *."
                                    : suggestion(near.size() == 1 ? bessel : name, near)));
  }
  calls_.push_back({place, name, stack_.size()});
}

void FormulaBuilder::endCall() {
  const Call call = calls_.back();
  calls_.pop_back();
  if (isSlope(call.name)) return takeSlope(call);
  const auto table = variables_.tables.find(call.name);
  const bool isTable = table != variables_.tables.end();
  const auto [operation, arguments, order] =
      isTable ? NamedFunction{Operation::Table} : functions().at(call.name);
  if (const std::size_t given = stack_.size() - call.firstArgument; given != arguments) {
    fail(call.place, fmt::format("{} takes {} argument{}, not {}.", call.name, arguments,
                                 arguments == 1 ? "" : "s", given));
  }
  if (call.name == "ceil") negate();
  std::array<NodeId, 3> operands{noNode, noNode, noNode};
  for (std::size_t i = arguments; i-- > 0;) operands[i] = pop();
  if (order) operands = {graph_.constant(*order), operands[0], noNode};
  stack_.push_back(graph_.apply(operation, operands[0], operands[1], operands[2],
                                isTable ? table->second.lookup() : nullptr));
  if (call.name == "ceil") negate();
  if (call.name == "coth")
    stack_.back() = graph_.apply(Operation::Divide, graph_.constant(1), stack_.back());
  if (call.name == "log10") {
    stack_.back() = graph_.apply(Operation::Divide, stack_.back(), graph_.constant(M_LN10));
  }
}

void FormulaBuilder::descend(std::size_t place) {
  if (++depth_ > limits::formulaNesting) {
    fail(place, fmt::format("nested deeper than the limit of {}.", limits::formulaNesting));
  }
}

void FormulaBuilder::fail(std::size_t place, const std::string& reason) const {
  constexpr std::size_t reach = 60;
  const std::size_t from = place > reach ? place - reach : 0;
  std::string shown = text_.substr(from, 2 * reach);
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' '; }, ' ');
  throw InputError(fmt::format("at character {} of the formula, {}\n    {}\n    {:>{}}", place + 1,
                               reason, shown, '^', place - from + 1));
}

NodeId FormulaBuilder::pop() {
  const NodeId top = stack_.back();
  stack_.pop_back();
  return top;
}

}  // namespace Stroma::detail
