#pragma once

#include <optional>
#include <vector>

#include "detail/Stroma_Bounds.hpp"
#include "detail/Stroma_Evolution.hpp"
#include "detail/Stroma_TermTable.hpp"

namespace Stroma::detail {

/// Integrates a Supply over this rank's part of a mesh: as the solver does, and on its own. Nothing
/// communicates.
class SupplyIntegral {
 public:
  SupplyIntegral(const Supply& supply, const TermTable& terms);
  SupplyIntegral(const SupplyIntegral&) = delete;

  /// At one time, by the rules with which the solver samples data.
  double asSampled(double time) const;

  struct Amount {
    double value = 0;
    double uncertainty = 0;
  };
  /// Over a stretch of time, by other rules. Boxes in space and time are halved where those
  /// disagree, or where interval bounds exceed all samples, unless that is about a `negligible`
  /// amount.
  Amount between(double from, double to, double negligible);

 private:
  /// Points with the weights of an integral.
  struct Nodes {
    Sites sites;
    std::vector<double> weights;
  };
  /// A box of the reference coordinates of a cell, or of one of its sides.
  struct Part {
    Cell cell;
    std::optional<Side> side;
    double factor;  ///< ν, if the wall gives ∂u/∂n
    PerAxis<Bounds> box{{Bounds{-1, 1}, Bounds{-1, 1}}};
  };
  /// A part with the nodes of two rules, and a box that holds it.
  struct Sampled {
    Part part;
    std::array<Nodes, 2> nodes;
    Rectangle hull;
  };
  struct Piece;

  Nodes nodesOf(const Part& part, const PerAxis<const Quadrature*>& rules) const;
  std::shared_ptr<const Sampled> sampled(const Part& part) const;
  std::vector<std::shared_ptr<const Sampled>> halvesOf(
      const std::shared_ptr<const Sampled>& whole) const;
  std::vector<double> valuesAt(const Sites& sites, double time) const;
  Piece pieceOf(std::shared_ptr<const Sampled> where, double from, double to);

  Function amount_;
  std::optional<Formula> formula_;
  std::optional<NodeInspector> inspector_;
  bool isUniform_ = false;  ///< in space, so that one point stands for all
  const Patchwork& patchwork_;
  std::vector<Nodes> solvers_;
  std::vector<std::shared_ptr<const Sampled>> roots_;
};

}  // namespace Stroma::detail
