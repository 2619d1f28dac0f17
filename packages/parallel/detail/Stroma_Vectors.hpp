#pragma once

#include <cstddef>
#include <vector>

#include "Stroma_TpetraTypes.hpp"
#include "Stroma_Types.hpp"

/// Between Tpetra's vectors and the plain arrays that the kernels work on.
namespace Stroma::detail {

class Layout;

using GlobalIndex = Map::global_ordinal_type;
using LocalIndex = Map::local_ordinal_type;

/// Throws an InputError if Tpetra's global ordinal is too narrow for it.
GlobalIndex globalIndex(long long index);

Teuchos::RCP<const Map> mapOf(const Layout& layout, int fields = 1);

/// A map of the given global indices, which other ranks may hold too.
Teuchos::RCP<const Map> overlappingMap(const std::vector<GlobalIndex>& indices, const Comm& comm);

/// Calls `use` with this rank's entries of a vector.
template <class Use>
void withValues(const MultiVector& vector, Use use) {
  use(vector.getLocalViewHost(Tpetra::Access::ReadOnly).data());
}
template <class Use>
void withValues(MultiVector& vector, Use use) {
  use(vector.getLocalViewHost(Tpetra::Access::ReadWrite).data());
}

/// Copies, one way and the other.
std::vector<double> valuesOf(const Vector& vector);
Teuchos::RCP<Vector> vectorOf(const Teuchos::RCP<const Map>& map,
                              const std::vector<double>& values);

/// Throws unless X and Y have equal numbers of columns and the length of `map`.
void requireShapes(const Map& map, const MultiVector& X, const MultiVector& Y);

/// The frame of Y = α·Op·X + βY: calls `apply(x, y)` for each column, or only scales if α = 0.
template <class Apply>
void applyByColumns(const Map& map, const MultiVector& X, MultiVector& Y, double alpha, double beta,
                    Apply apply) {
  requireShapes(map, X, Y);
  if (alpha == 0) return beta == 0 ? Y.putScalar(0) : Y.scale(beta);
  if (X.isConstantStride() && Y.isConstantStride()) {
    const auto x = X.getLocalViewHost(Tpetra::Access::ReadOnly);
    const auto y = Y.getLocalViewHost(Tpetra::Access::ReadWrite);
    for (std::size_t j = 0; j < X.getNumVectors(); ++j) {
      apply(x.data() + j * x.stride(1), y.data() + j * y.stride(1));
    }
    return;
  }
  for (std::size_t j = 0; j < X.getNumVectors(); ++j) {
    const auto x = X.getData(j);
    const auto y = Y.getDataNonConst(j);
    apply(x.getRawPtr(), y.getRawPtr());
  }
}

}  // namespace Stroma::detail
