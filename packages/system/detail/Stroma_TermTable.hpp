#pragma once

#include <deque>
#include <map>
#include <tuple>
#include <utility>
#include <vector>

#include "detail/Stroma_Inputs.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Sobolev.hpp"
#include "detail/Stroma_Terms.hpp"

namespace Stroma::detail {

struct ElementTerms {
  InteriorTerm interior;
  PerSide<EdgeTerm> edges;
};

/// The terms of this rank's elements. Intervals and edges of the same shape share their matrices.
class TermTable {
 public:
  /// Collective. Refuses a negative a or α, and a singular problem.
  TermTable(const Coefficients& coefficients, const Layout& layout, Functional functional);
  TermTable(const TermTable&) = delete;
  TermTable& operator=(const TermTable&) = delete;

  const ElementTerms& operator[](const Element& element) const { return terms_[element.number]; }

  /// The nodes at which data are sampled, in an element or on one of its edges.
  Grid nodesOf(const Element& element) const;
  Grid nodesOf(const Element& element, Side side) const;

  /// The ranges of a, and of α on each side, over all ranks.
  double leastReaction() const { return leastReaction_; }
  double mostReaction() const;
  double leastRobin(Side side) const { return leastRobin_[side]; }
  double mostRobin(Side side) const { return mostRobin_[side]; }

  /// The largest a in each interval of an axis.
  const std::vector<double>& reactionPeaks(Axis axis) const { return reactionPeaks_[axis]; }

  /// Whether so little holds the level of u that round-off would set it. One element's mean is then
  /// pinned, and the level must come from the Balance.
  bool floats() const { return floats_; }

  /// The scratch space that an InteriorTerm needs.
  std::size_t scratchSize() const;

 private:
  void addElement(const Element& element, const SobolevGrams& grams);
  EdgeTerm edgeTerm(const Element& element, Side side, const SobolevGrams& grams);
  const Quadrature& ruleFor(const Interval& interval, Axis axis);
  void summarise();
  void pinIfFloating();

  const Coefficients& coefficients_;
  const Layout& layout_;
  Functional functional_;
  std::map<std::pair<int, int>, Quadrature> rules_;
  std::map<std::pair<int, double>, InteriorTerm::Line> lines_;
  std::map<std::tuple<int, double, double, double, double>, Matrix> grams_;
  std::deque<Matrix> unshared_;  ///< of Robin edges
  std::vector<ElementTerms> terms_;
  bool floats_ = false;
  double leastReaction_ = 0;
  PerAxis<std::vector<double>> reactionPeaks_;
  PerSide<double> leastRobin_;
  PerSide<double> mostRobin_;
};

}  // namespace Stroma::detail
