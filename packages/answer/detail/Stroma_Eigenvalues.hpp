#pragma once

#include <complex>
#include <functional>
#include <vector>

#include "Stroma_Types.hpp"

namespace Stroma::detail {

struct Eigenpair {
  std::complex<double> value;
  std::vector<double> real;
  std::vector<double> imag{};  ///< empty if the value is real
};

/// The eigenvalues of largest size of a linear map, the largest first, by Anasazi's Krylov–Schur
/// method. Each rank has its part of a vector. There are fewer if not all converge within so many
/// restarts. The block has as many vectors as `start`. Collective.
std::vector<Eigenpair> dominantEigenpairs(
    const Comm& comm, const std::function<std::vector<double>(const std::vector<double>&)>& map,
    const std::vector<std::vector<double>>& start, int count, double tolerance, int restarts);

}  // namespace Stroma::detail
