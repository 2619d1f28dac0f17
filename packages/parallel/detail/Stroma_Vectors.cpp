#include "detail/Stroma_Vectors.hpp"

#include <fmt/format.h>

#include <Kokkos_Core.hpp>
#include <algorithm>
#include <limits>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Layout.hpp"

namespace Stroma::detail {

GlobalIndex globalIndex(long long index) {
  constexpr auto largest = std::numeric_limits<GlobalIndex>::max();
  if (index <= largest) return static_cast<GlobalIndex>(index);
  throw InputError("Mesh",
                   fmt::format("it needs {} global indices, but this Trilinos has {}. Build "
                               "Trilinos with long long as its global ordinal.",
                               index, largest));
}

Teuchos::RCP<const Map> mapOf(const Layout& layout, int fields) {
  // Tpetra would otherwise start Kokkos behind the application's back.
  if (!Kokkos::is_initialized()) {
    throw std::logic_error(
        "Stroma starts neither MPI nor Kokkos. Create a Tpetra::ScopeGuard first.");
  }
  return Teuchos::rcp(new Map(globalIndex(fields * layout.mesh().unknowns()),
                              fields * layout.localSize(), 0, layout.comm()));
}

Teuchos::RCP<const Map> overlappingMap(const std::vector<GlobalIndex>& indices, const Comm& comm) {
  return Teuchos::rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
                              Teuchos::arrayViewFromVector(indices), 0, comm));
}

std::vector<double> valuesOf(const Vector& vector) {
  std::vector<double> values;
  withValues(vector, [&](const double* v) { values.assign(v, v + vector.getLocalLength()); });
  return values;
}

Teuchos::RCP<Vector> vectorOf(const Teuchos::RCP<const Map>& map,
                              const std::vector<double>& values) {
  auto vector = Teuchos::rcp(new Vector(map, false));
  withValues(*vector, [&](double* v) { std::copy(values.begin(), values.end(), v); });
  return vector;
}

void requireShapes(const Map& map, const MultiVector& X, const MultiVector& Y) {
  const std::size_t length = map.getMaxLocalIndex() + 1;
  const auto fits = [&](const MultiVector& v) {
    return v.getGlobalLength() == map.getGlobalNumElements() && v.getLocalLength() == length;
  };
  if (X.getNumVectors() == Y.getNumVectors() && fits(X) && fits(Y)) return;
  throw InputError(fmt::format(
      "X is {} x {} and Y is {} x {}. Both need the operator's map of {} rows and equal widths.",
      X.getGlobalLength(), X.getNumVectors(), Y.getGlobalLength(), Y.getNumVectors(),
      map.getGlobalNumElements()));
}

}  // namespace Stroma::detail
