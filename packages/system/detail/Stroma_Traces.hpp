#pragma once

#include <cstddef>
#include <map>
#include <utility>
#include <vector>

#include "detail/Stroma_Halo.hpp"
#include "detail/Stroma_JointTerms.hpp"
#include "detail/Stroma_Threads.hpp"

namespace Stroma::detail {

/// Four rows: the value and the outward derivative of each mode at the lower end of an interval,
/// then at the upper.
Matrix endsOf(int modes, double halfWidth);
/// Its two rows for one side.
Matrix endsOf(int modes, double halfWidth, Side side);

/// How the terms that depend on the fields are taken.
enum class Laws { Linearised, Exact };

/// The traces of all fields on all faces of this rank's elements, from both sides; see EdgeTerm.
/// They include what a FaceLaw adds.
class Traces {
 public:
  Traces(const Layout& layout, const JointTerms& terms);
  Traces(const Traces&) = delete;
  Traces& operator=(const Traces&) = delete;

  /// The traces on an element's four sides are stored together, in the order of `allSides`.
  static std::size_t sizeOf(const Element& element) {
    return 4 * static_cast<std::size_t>(element.rows + element.cols);
  }
  static std::size_t offsetOf(const Element& element, Side side) {
    const int before = normalOf(side) == Axis::X ? 0 : 4 * element.cols;
    return before + (isUpper(side) ? 2 * element.modes(tangentOf(side)) : 0);
  }

  /// Takes the traces of x and swaps them with the neighbouring ranks. Collective.
  void update(const double* x, Laws laws);

  /// Those of one field after another.
  const double* own(const Link& link) const { return own_[link.number]; }
  const double* own(const Link& link, int field) const {
    return own(link) + 2L * field * link.modes;
  }
  /// The neighbour's trace; zeros at a wall.
  const double* across(const Link& link) const { return across_[link.number]; }
  const double* across(const Link& link, int field) const {
    return across(link) + 2L * field * link.modes;
  }
  const double* zeros() const { return values_.data(); }

  /// out += α·Tᵀ·sides, where T takes an element's traces on its four sides.
  void addLifted(const Element& element, double alpha, const double* sides, const View& out) const;

 private:
  /// Whether the traces on a face are not simply those on its side.
  bool hasOwnRoom(const Link& link) const {
    return terms_.fields() > 1 || terms_[0][link].traceMap != nullptr || terms_[0][link].isIdle ||
           terms_.lawAt(link) != nullptr;
  }
  void takeSides(const Element& element, const double* x, Laws laws);
  void takeFace(const Element& element, const Link& link, const double* sides, Laws laws,
                double* face);

  struct Ends {
    Matrix rows;
    Matrix columns;
  };

  const Layout& layout_;
  const JointTerms& terms_;
  Halo halo_;
  std::map<std::pair<int, double>, Ends> shapes_;
  std::vector<PerAxis<const Ends*>> ends_;
  std::size_t firstSide_;
  /// Zeros; then for each element the sides of each field, and those of its faces that differ from
  /// them.
  std::vector<double> values_;
  std::vector<std::size_t> starts_;  ///< of each element there
  std::vector<const double*> own_;
  std::vector<const double*> across_;
  PerThread<std::vector<double>> scratch_;
};

}  // namespace Stroma::detail
