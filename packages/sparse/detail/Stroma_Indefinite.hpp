#pragma once

#include <stdexcept>
#include <string>

namespace Stroma::detail {

/// A Cholesky factorisation has failed, on all ranks.
struct Indefinite : std::runtime_error {
  explicit Indefinite(const std::string& what)
      : std::runtime_error(what +
                           " is singular in double precision. Some element is far too thin.") {}
};

/// Returns `factor(boost)` for the least relative boost of the diagonal that round-off lets
/// succeed.
template <class Factor>
auto withHeavierDiagonals(Factor factor) {
  for (const double boost : {0.0, 1e-15, 1e-14, 1e-12, 1e-10}) {
    try {
      return factor(boost);
    } catch (const Indefinite&) {
      continue;
    }
  }
  return factor(1e-8);
}

}  // namespace Stroma::detail
