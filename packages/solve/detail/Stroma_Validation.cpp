#include "detail/Stroma_Validation.hpp"

#include "detail/Stroma_Ifpack2.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_ParameterLists.hpp"
#include "detail/Stroma_Require.hpp"

namespace Stroma::detail {
namespace {

void validateBelosParameters(const Teuchos::ParameterList& parameters) {
  const Teuchos::ParameterList valid = validBelosParameters();
  requireKnownNames(parameters, valid, "Solver/Belos/", "Belos");
  for (const std::string& name : namesIn(parameters)) {
    const Teuchos::any& expected = valid.getEntry(name).getAny();
    if (parameters.getEntry(name).getAny().type() == expected.type()) continue;
    throw InputError("Solver/Belos/" + name, "Belos needs the type " + expected.typeName() + '.');
  }
}

}  // namespace

SolverOptions validated(SolverOptions options) {
  if (options.belos.numParams() > 0) {
    validateBelosParameters(options.belos);
    Teuchos::ParameterList belos = options.belos;
    options.tolerance = belos.get("Convergence Tolerance", options.tolerance);
    options.maximumIterations = belos.get("Maximum Iterations", options.maximumIterations);
  }
  const auto nameOf = [&](const std::string& belos, const std::string& ours) {
    return options.belos.isParameter(belos) ? "Solver/Belos/" + belos : "Solver/" + ours;
  };
  requireFraction(nameOf("Convergence Tolerance", "Tolerance"), options.tolerance);
  requireRange(nameOf("Maximum Iterations", "Maximum Iterations"), options.maximumIterations, 1,
               limits::iterations);
  InverseOptions inverse;
  inverse.setType("Solver/Preconditioner", options.preconditioner);
  if (inverse.type == InverseType::Ifpack2)
    validateIfpack2Parameters(inverse.ifpack2Type, options.ifpack2);
  if (inverse.type == InverseType::Direct) options.method = Method::Direct;
  return options;
}

std::vector<std::string> unreadBelosParameters(const Teuchos::ParameterList& parameters,
                                               bool isGmres) {
  const Names onlyCg{"Assert Positive Definiteness", "Estimate Condition Number"};
  const Names shared{"Convergence Tolerance", "Maximum Iterations", "Verbosity",
                     "Output Frequency",      "Output Stream",      "Timer Label"};
  std::vector<std::string> warnings;
  for (const std::string& name : namesIn(parameters)) {
    if (findName(name, shared) || findName(name, onlyCg).has_value() != isGmres) continue;
    warnings.push_back(fmt::format(R"("Solver/Belos/{}" is ignored, as {} does not read it.)", name,
                                   isGmres ? "GMRES" : "CG"));
  }
  return warnings;
}

}  // namespace Stroma::detail
