#pragma once

#include <utility>

#include "detail/Stroma_Matrix.hpp"

/// Dense linear algebra on the matrices of a whole partition.
namespace Stroma::detail {

/// C = AB + βC, for matrices of any size.
void multiplyLarge(const ConstView& a, const ConstView& b, double beta, const View& c);

/// The left singular vectors and the singular values of a square matrix G, also those that are far
/// below the largest. Each vector is formed as Gv/σ, so that it inherits the grading of G's rows.
std::pair<Matrix, Row> gradedSvd(const Matrix& g);

}  // namespace Stroma::detail
