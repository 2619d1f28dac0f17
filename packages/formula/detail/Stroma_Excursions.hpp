#pragma once

#include <optional>
#include <vector>

#include "detail/Stroma_Bounds.hpp"

namespace Stroma::detail {

/// A peak, a dip or a pole of a formula between two samples, which neither shows. Its place and its
/// width are shares of the way from one to the other. A pole takes up the whole way.
struct Excursion {
  double place;
  double width;
  double height;  ///< of the whole formula
};

/// Finds what a formula does between two samples of its variables: the ends of a step in time, or
/// the values of the fields at two nodes.
///
/// Each part of the formula is bounded by interval arithmetic along the way. Where the bounds
/// exceed both ends, the way is halved until a sample confirms that, or until it melts away as
/// overestimates do. A crest that goes on falling beyond both ends is resolved by such samples, and
/// does not count.
class ExcursionSearch {
 public:
  /// The expression must outlive the search.
  explicit ExcursionSearch(const Expression& expression);

  /// False for a polynomial, which has no narrow features.
  bool mayFindAny() const { return !suspects_.empty(); }

  /// The largest that is higher than `negligible`. If x and y have ranges, it is one of the
  /// formula's extremes over those.
  std::optional<Excursion> between(const Extent& from, const Extent& to, double negligible);

  /// Of every node. They are valid until the next call of any method.
  const std::vector<Bounds>& boundsOn(const Extent& extent);

 private:
  /// The upper bound of a node, or with the sign −1 its negated lower one.
  struct Crest {
    NodeId node;
    int sign;
  };

  const std::vector<Bounds>& boundsOver(double from, double to, NodeId last);
  double heightOver(const Crest& crest, double from, double to);
  double heightAt(const Crest& crest, double share) { return heightOver(crest, share, share); }
  void findInfluences();
  std::optional<Excursion> ofCrest(const Crest& crest, double negligible);
  std::optional<Excursion> climb(const Crest& crest, double ground, double least);

  const std::vector<Node>& nodes_;
  NodeInspector inspector_;
  std::vector<NodeId> suspects_;

  // Of the search in hand.
  const Extent* from_ = nullptr;
  const Extent* to_ = nullptr;
  Extent extent_;
  std::vector<Bounds> atStart_;
  std::vector<Bounds> atEnd_;
  std::vector<Bounds> overall_;
  std::vector<double> influences_;  ///< by how much a change of each node changes the result
};

}  // namespace Stroma::detail
