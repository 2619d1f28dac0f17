#pragma once

#include <Eigen/Core>
#include <functional>

#include "Stroma.hpp"

namespace Stroma::test {

/// The matrix of the Scaled functional for constant a and α, from its definition in doc/method.md
/// by quadrature in physical coordinates. It shares no code with the operator. `firstOf(i, j)` is
/// the index of the first coefficient of element (i, j).
Eigen::MatrixXd denseForm(const Problem& problem, const Mesh& mesh,
                          const std::function<long long(int, int)>& firstOf);

}  // namespace Stroma::test
