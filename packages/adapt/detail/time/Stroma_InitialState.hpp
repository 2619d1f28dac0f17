#pragma once

#include "Stroma_Options.hpp"
#include "Stroma_Result.hpp"
#include "detail/Stroma_Analysis.hpp"
#include "detail/Stroma_Evolution.hpp"
#include "detail/Stroma_Layout.hpp"

namespace Stroma::detail {

/// The polynomials through the initial values of all fields. Collective.
std::vector<double> initialState(const Evolution& evolution, const Layout& layout);

/// The same as a result, with the fluxes of the data at `dataTime`. The mesh is refined at most so
/// many times to meet the tolerance, and a warning says if it does not. Collective.
Result initialResult(const Evolution& evolution, const Analysis& analysis, Mesh mesh,
                     const Comm& comm, const MeshOptions& options, double dataTime,
                     int mostRefinements);

}  // namespace Stroma::detail
