#pragma once

#include <vector>

#include "Stroma_Field.hpp"
#include "detail/Stroma_Inputs.hpp"
#include "detail/Stroma_Matrix.hpp"

namespace Stroma::detail {

/// The modes of an interval and their physical derivatives, as modes × points tables.
class ModeTables {
 public:
  ModeTables(const Interval& interval, const std::vector<double>& reference, int highestDerivative);

  const Matrix& operator[](int derivative) const { return tables_[derivative]; }

 private:
  std::vector<Matrix> tables_;
};

/// An input on a grid, with a row for each x.
Matrix sampled(const Input& input, const Grid& grid);

/// The largest |u|, to a few per cent. Collective.
double largestValue(const Field& field);

void requireInside(const Rectangle& domain, const Point& point);

}  // namespace Stroma::detail
