#pragma once

#include <memory>
#include <tuple>
#include <vector>

#include "detail/Stroma_CellMap.hpp"
#include "detail/Stroma_EdgeTerm.hpp"
#include "detail/Stroma_Equation.hpp"
#include "detail/Stroma_Equations.hpp"
#include "detail/Stroma_InteriorTerm.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_NearNullSpace.hpp"
#include "detail/Stroma_Threads.hpp"
#include "detail/Stroma_Weights.hpp"

namespace Stroma::detail {

/// Whether the problem is classic and the mesh a product. The functional then has the plain
/// weights.
inline bool suitsTensor(const Coefficients& coefficients, const Mesh& mesh) {
  return coefficients.isClassic && mesh.isProduct();
}

/// The terms of one field on this rank's elements and faces. Those of the same shape share their
/// matrices.
class TermTable {
 public:
  /// Collective. Refuses coefficients out of range, and a singular problem.
  TermTable(const Equations& equations, int field, const Space& space, Functional functional,
            const Linearisation& state);
  TermTable(const TermTable&) = delete;
  TermTable& operator=(const TermTable&) = delete;

  const InteriorTerm& operator[](const Element& element) const {
    return interiors_[element.number];
  }
  const EdgeTerm& operator[](const Link& link) const { return edges_[link.number]; }

  const Equations& equations() const { return equations_; }
  const Coefficients& coefficients() const { return coefficients_; }
  const Space& space() const { return space_; }
  const Layout& layout() const { return layout_; }
  int field() const { return field_; }
  const Step& step() const { return state_.step; }
  const Material& materialOf(const Element& element) const {
    return coefficients_.materials[layout_.regionOf(element)];
  }
  /// The field's condition on an element's side of a face, or null.
  const Wall* wallAt(const Element& element, const Link& link) const {
    return link.boundary == none ? nullptr
                                 : coefficients_.wallAt(link.boundary, layout_.regionOf(element));
  }
  double size() const { return state_.sizes[field_]; }
  /// What the field, times √ν, is measured in beside other fields.
  double unit() const { return unit_; }
  /// Only if there are nonlinear terms or other fields, or walls are renewed.
  const Approach& approachTo(const Link& link, bool isAcross) const {
    return approaches_[isAcross ? 1 : 0][link.number];
  }

  /// Whether each term is divided by the local size μ of the operator. Without that the minimiser
  /// is wrong wherever u is not in H²; but Tensor needs the plain weights.
  bool isWeighted() const { return isWeighted_; }

  /// The map at the nodes where data are sampled, in an element or on one of its sides.
  CellMap nodesOf(const Element& element) const;
  CellMap nodesOf(const Element& element, Side side) const;

  /// Along the rays of a fan, a flux is taken times shrinkingAt. This does the same to data at
  /// points of a wall, and applies EdgeTerm::dataScale.
  void scaleAsFlux(const Element& element, const Link& link, const std::vector<double>& along,
                   std::vector<double>& values) const;

  /// The ranges of a, and of α on each boundary, over all ranks.
  double leastReaction() const { return leastReaction_; }
  double mostReaction() const { return mostReaction_; }
  double leastRobin(int boundary) const { return leastRobin_[boundary]; }
  double mostRobin(int boundary) const { return mostRobin_[boundary]; }

  /// The largest −(a + ∂g/∂u), or 0.
  double steepestFall() const { return steepestFall_; }

  const NearNullSpace& nearNullSpace() const { return nearNull_; }

  /// The scratch space that an InteriorTerm needs.
  std::size_t scratchSize() const { return scratchSize_; }

 private:
  friend class JointTerms;

  void addInterior(const Element& element);
  void makeSeparable(const Element& element, const Material& material, InteriorTerm& term);
  void makeMapped(const Element& element, const Material& material, InteriorTerm& term);
  using SharedGeometry = std::shared_ptr<const ElementGeometry>;
  void linearise(const Element& element, const SharedGeometry& geometry, Equation& equation,
                 InteriorTerm& term);
  ElementLaws lawsOf(const Element& element, const SharedGeometry& geometry,
                     const Equation& equation) const;
  void weighNodes(const ElementGeometry& geometry, const Equation& equation,
                  const Material& material, InteriorTerm& term) const;
  bool hasState() const { return state_.u != nullptr || !equations_.isNonlinear(); }
  State stateOn(const Element& element, const Link& link, const FaceGeometry& face) const;
  Approach approachTo(const Element& element, const Link& link);
  void addTraceMap(const Element& element, const Link& link, Approach& approach);
  std::vector<SymmetricTensor> tensorsAt(const Material& material, const Sites& sites) const;
  void addResistance(const Element& element, const Link& link, const Input& given,
                     const FaceScales& scales);
  void weighFace(const Element& element, const Link& link, const Approach& own,
                 const Approach& beyond);

  /// What α adds: on all walls, or on those that are renewed.
  void addRobins(bool onlyRenewed);
  void addRobin(const Element& element, const Link& link);
  /// Makes anew what α adds on the boundaries that are renewed. Collective.
  void renewWalls();
  const Matrix* gramOf(const SobolevNorm& norm, int modes);
  void summarise();
  void holdLevel();

  const Equations& equations_;
  int field_;
  const Coefficients& coefficients_;
  const Space& space_;
  const Layout& layout_;
  Functional functional_;
  bool isWeighted_;
  const Linearisation& state_;  ///< the Form's
  double drive_ = 1;            ///< the size of a flux's driver, over that of the field
  double unit_ = 1;
  double steepestFall_ = 0;
  std::array<std::vector<Approach>, 2> approaches_;

  Memo<std::tuple<int, double, double, double>, InteriorTerm::Line> lines_;
  Memo<std::tuple<int, double, double, double, double>, Matrix> grams_;
  Memo<std::tuple<int, int, double, double, bool>, TwoWayMatrix> restrictions_;
  Memo<std::pair<const TwoWayMatrix*, double>, TraceMap> uniformTraceMaps_;
  /// What the EdgeTerm of a mapped element points to.
  struct MappedFace {
    TraceMap traceMap{};
    Matrix diffusion{};
    Matrix measure{};
    Matrix outflow{};
  };
  std::vector<std::unique_ptr<MappedFace>> mappedFaces_;  ///< by the link
  /// Of a wall with a condition on the flux: the norms of its traces, and what α makes of them.
  struct Robin {
    const Matrix* valueGram;
    const Matrix* fluxGram;
    Matrix product{};
    Matrix blame{};
    Matrix gram{};
  };
  std::vector<std::unique_ptr<Robin>> robins_;            ///< by the link
  std::vector<std::unique_ptr<Resistance>> resistances_;  ///< by the link
  std::vector<InteriorTerm> interiors_;
  std::vector<EdgeTerm> edges_;

  NearNullSpace nearNull_;
  double leastReaction_ = 0;
  double mostReaction_ = 0;
  std::vector<double> leastRobin_;
  std::vector<double> mostRobin_;
  std::size_t scratchSize_ = 0;
};

}  // namespace Stroma::detail
