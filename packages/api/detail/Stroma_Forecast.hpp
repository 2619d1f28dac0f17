#pragma once

#include <string>

#include "Stroma_Mesh.hpp"
#include "Stroma_Options.hpp"
#include "Stroma_Problem.hpp"

namespace Stroma::detail {

/// The size of a run, worked out without setting it up. For an Automatic mesh it is that of the
/// first.
struct Forecast {
  long long elements = 0;
  long long unknowns = 0;
  std::string preconditioner;
  double bytesPerRank = 0;     ///< roughly, on the rank with the largest block
  double bytesOnRoot = 0;      ///< in addition, for work that is not spread
  long long mostUnknowns = 0;  ///< of an Automatic mesh
};

/// Throws an InputError for bad options and for a mesh beyond the limits.
Forecast forecast(const Problem& problem, const Options& options, int ranks, bool exportsMatrix);

}  // namespace Stroma::detail
