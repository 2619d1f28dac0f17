#pragma once

#include <cstddef>
#include <map>
#include <utility>
#include <vector>

#include "detail/Stroma_Halo.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Matrix.hpp"

namespace Stroma::detail {

/// The value and the derivative of each mode at the lower and the upper end of an interval.
Matrix endsOf(const Interval& interval);

/// The traces of a field on all edges of this rank's elements, from both sides.
///
/// A trace is the coefficients of u along the edge, then those of ∂u/∂x or ∂u/∂y across it.
/// An element's four traces are stored together, in the order of `allSides`.
class Traces {
 public:
  explicit Traces(const Layout& layout);

  static std::size_t sizeOf(const Element& element) {
    return 4 * static_cast<std::size_t>(element.rows + element.cols);
  }

  static std::size_t offsetOf(const Element& element, Side side) {
    const int before = normalOf(side) == Axis::X ? 0 : 4 * element.cols;
    return before + (isUpper(side) ? 2 * element.modes(tangentOf(side)) : 0);
  }

  /// Takes the traces of the field x and swaps them with the neighbouring ranks. Collective.
  void update(const double* x);

  const double* own(const Element& element) const { return &values_[slots_[element.number].own]; }

  /// The neighbour's trace; zeros at the boundary of the domain.
  const double* across(const Element& element, Side side) const {
    return &values_[slots_[element.number].across[side]];
  }

  /// The four traces of u, for an element that need not be this rank's.
  void take(const Index& index, const ConstView& u, double* traces);

  /// The transpose of `take`: out += α·Tᵀ·traces.
  void addLifted(const Index& index, double alpha, const double* traces, const View& out) const;

 private:
  struct Ends {
    Matrix rows;
    Matrix columns;
  };
  struct Slots {
    std::size_t own = 0;
    PerSide<std::size_t> across;
  };
  struct RimCopy {
    std::size_t from;
    std::size_t to;
    int size;
  };

  const Layout& layout_;
  Halo halo_;
  std::map<std::pair<int, double>, Ends> shapes_;
  PerAxis<std::vector<const Ends*>> ends_;
  std::vector<Slots> slots_;
  std::vector<RimCopy> rimCopies_;
  std::vector<double> values_;  ///< the rim as seen from outside, then the elements' traces
  std::vector<double> rim_;
  std::vector<double> scratch_;
};

}  // namespace Stroma::detail
