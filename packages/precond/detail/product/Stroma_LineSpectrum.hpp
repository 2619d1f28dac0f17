#pragma once

#include <vector>

#include "Stroma_Geometry.hpp"
#include "detail/Stroma_Matrix.hpp"

namespace Stroma::detail {

class Form;

/// The eigenpairs of S, the least-squares matrix of −ε²d² + a on a whole partition.
struct LineSpectrum {
  Matrix vectors;  ///< as columns, orthonormal in the physical L² product
  Row roots;       ///< √λ
};

/// With a constant a on each interval. O(n³) for n modes, on the calling rank alone.
LineSpectrum lineSpectrum(const Form& form, Axis axis, const std::vector<double>& reactions);

/// Whether the axis looks the same from both ends. The even eigenvectors then come first.
bool isMirrored(const Form& form, Axis axis, const std::vector<double>& reactions);

/// Whether both axes have the same spectrum, given the same reactions.
bool axesAreAlike(const Form& form);

}  // namespace Stroma::detail
