#pragma once

#include <vector>

#include "detail/Stroma_Matrix.hpp"

/// The orthonormal Legendre polynomials φₖ = √(k + ½)·Pₖ on (−1, 1). `modes` is the degree plus
/// one.
namespace Stroma::detail {

/// φ₀, the constant mode, and its integral.
inline constexpr double constantMode = 0.70710678118654752440;
inline constexpr double constantModeIntegral = 2 * constantMode;

/// The modes × points table of φₖ.
Matrix legendreTable(int modes, const std::vector<double>& points);

/// The matrix that takes the coefficients of v to those of v′.
Matrix firstDerivative(int modes);

/// The matrix that takes the coefficients of v to those of v″.
Matrix secondDerivative(int modes);

/// The four rows φₖ(−1), φₖ′(−1), φₖ(1), φₖ′(1).
Matrix endValues(int modes);

}  // namespace Stroma::detail
