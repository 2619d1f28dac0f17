#pragma once

#include "Stroma_Geometry.hpp"
#include "detail/Stroma_Matrix.hpp"

namespace Stroma::detail {

class Form;

/// The eigenpairs of S, the least-squares matrix of −ε²d² + a on a whole partition.
struct LineSpectrum {
  Matrix vectors;  ///< as columns, orthonormal in the physical L² product
  Row roots;       ///< √λ
};

/// O(n³) for n modes, on the calling rank alone.
LineSpectrum lineSpectrum(const Form& form, Axis axis, double reaction);

/// Whether both axes have the same spectrum.
bool axesAreAlike(const Form& form);

}  // namespace Stroma::detail
