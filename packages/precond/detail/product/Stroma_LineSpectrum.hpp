#pragma once

#include <vector>

#include "Stroma_Mesh.hpp"
#include "detail/Stroma_Matrix.hpp"

namespace Stroma::detail {

class Form;

/// The eigenpairs of a matrix S on a whole partition.
struct LineSpectrum {
  LineSpectrum() = default;
  /// From R⁻¹, where S = RᵀR: one factor, or those of the even and the odd functions.
  LineSpectrum(const Partition& partition, const std::vector<Matrix>& inverseFactors);

  Matrix vectors;  ///< as columns, orthonormal in the physical L² product
  Row roots;       ///< √λ
};

/// Of the least-squares matrix of −ε²d² + a, with a constant a on each interval. O(n³) for n modes,
/// on the calling rank alone.
LineSpectrum lineSpectrum(const Form& form, Axis axis, const std::vector<double>& reactions);

/// Whether the axis looks the same from both ends. The even eigenvectors then come first.
bool isMirrored(const Form& form, Axis axis, const std::vector<double>& reactions);

/// Whether both axes have the same spectrum, given the same reactions.
bool axesAreAlike(const Form& form);

}  // namespace Stroma::detail
