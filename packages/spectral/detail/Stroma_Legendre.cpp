#include "detail/Stroma_Legendre.hpp"

#include <cmath>

namespace Stroma::detail {

Matrix legendreTable(int modes, const std::vector<double>& points) {
  const auto t = entries(points).transpose();
  Matrix table(modes, t.size());
  table.row(0).setOnes();
  if (modes > 1) table.row(1) = t;
  for (int k = 1; k + 1 < modes; ++k) {
    // (k + 1) Pₖ₊₁ = (2k + 1) t Pₖ − k Pₖ₋₁
    table.row(k + 1) =
        ((2 * k + 1) * t * table.row(k).array() - k * table.row(k - 1).array()) / (k + 1);
  }
  for (int k = 0; k < modes; ++k) table.row(k) *= std::sqrt(k + 0.5);
  return table;
}

Matrix firstDerivative(int modes) {
  Matrix d = Matrix::Zero(modes, modes);
  for (int i = 0; i < modes; ++i) {
    for (int k = i + 1; k < modes; k += 2) d(i, k) = std::sqrt((2 * i + 1) * (2 * k + 1));
  }
  return d;
}

Matrix secondDerivative(int modes) {
  Matrix d = Matrix::Zero(modes, modes);
  for (int i = 0; i < modes; ++i) {
    for (int k = i + 2; k < modes; k += 2) {
      d(i, k) = std::sqrt((i + 0.5) * (k + 0.5)) * (k * (k + 1) - i * (i + 1));
    }
  }
  return d;
}

Matrix endValues(int modes) {
  Matrix ends(4, modes);
  for (int k = 0; k < modes; ++k) {
    const double value = std::sqrt(k + 0.5);
    const double slope = value * (0.5 * k * (k + 1));
    const double parity = k % 2 == 0 ? 1 : -1;
    ends.col(k) << parity * value, -parity * slope, value, slope;
  }
  return ends;
}

}  // namespace Stroma::detail
