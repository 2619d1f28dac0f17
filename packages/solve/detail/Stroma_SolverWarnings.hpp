#pragma once

#include <string>

#include "Stroma_Options.hpp"
#include "Stroma_Result.hpp"
#include "detail/Stroma_Equations.hpp"

namespace Stroma::detail {

/// Why the solver ended above its tolerance.
std::string stoppedShort(double measure, const std::string& breakdown, const SolverOptions& options,
                         const Result& result);

/// A change of method, or the paper's method outside its range.
void warnOfMethod(const Equations& equations, const SolverOptions& options, Result& result);

}  // namespace Stroma::detail
