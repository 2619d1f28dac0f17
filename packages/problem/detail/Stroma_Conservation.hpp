#pragma once

#include "detail/Stroma_Equations.hpp"

namespace Stroma::detail {

/// Whether the flux through every face can be told from the fields' traces, so that elements can
/// balance. It cannot if a nonlinear term uses a slope or a rate, as u·∂u/∂x does; nor through an
/// axis on which ν is infinite, as that of a stream function is. A computed flow needs the balance
/// of its mass, and what it carries across a face is left out of the others.
bool isConservationLaw(const Equations& equations);

}  // namespace Stroma::detail
