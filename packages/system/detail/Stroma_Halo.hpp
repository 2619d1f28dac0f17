#pragma once

#include <cstddef>
#include <memory>

#include "detail/Stroma_Layout.hpp"

namespace Stroma::detail {

/// The rim of a rank's block: a trace for each outer edge, side after side. A trace is the
/// coefficients of u along the edge, then those of its derivative across the edge.
std::size_t rimSize(const Layout& layout);
std::size_t rimOffset(const Layout& layout, const Element& element, Side side);

/// Swaps rims with the four neighbouring ranks through a Tpetra::Import.
class Halo {
 public:
  explicit Halo(const Layout& layout);
  ~Halo();

  /// Replaces each side of `theirs` that faces another rank by the facing side of its `mine`.
  void exchange(const double* mine, double* theirs) const;

 private:
  struct Transfer;
  std::unique_ptr<Transfer> transfer_;  ///< null if one rank owns the whole mesh
};

}  // namespace Stroma::detail
