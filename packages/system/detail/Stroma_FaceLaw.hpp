#pragma once

#include "detail/Stroma_TermTable.hpp"

#include <deque>
#include <map>
#include <vector>

namespace Stroma::detail {

/// What depends on the fields at a face, as one element sees it: the factor ν(u) of diffusion, the
/// material's flux, and the q of a wall. It adds to the traces on the face, given those on the
/// element's side. Both hold one field after another.
class FaceLaw {
 public:
  static bool isNeeded(const std::deque<TermTable>& tables, const Element& element,
                       const Link& link);
  /// It is linearised about x, or about 0 if that is null. On a border, q takes the fields that are
  /// absent here from `beyond`, which must last and follow x; see valuesOn.
  FaceLaw(const std::deque<TermTable>& tables, const Element& element, const Link& link,
          const double* x, const Matrix& beyond);

  /// A row for each field, at the nodes of the face.
  static Matrix valuesOn(const std::deque<TermTable>& tables, const Element& element,
                         const Link& link, const double* x);
  /// What the linearised q adds for those fields: a row for each condition and field, at the nodes.
  /// The other side must take it.
  const Matrix& slopesBeyond() const { return slopesBeyond_; }
  void takeSlopesFromBeyond(const Matrix& slopes);

  /// The traces on the side.
  std::vector<double> sideOf(const double* x) const;

  void addExact(const double* side, double* face) const;
  /// For each entry of the side's traces, a row with what it adds.
  const Matrix& slopes() const { return slopes_; }
  /// The same for what the first two add to each influx, also where a wall's condition leaves them
  /// out.
  const Matrix& conduction() const { return conduction_; }

  /// ν at the nodes, and the coefficients of what q adds to a wall's data.
  std::vector<double> diffusionAt(int field, const double* side) const;
  Row supplyAt(int field, const double* side) const;
  /// The coefficients of what the flux adds to −J·n, in the unit of the second half of a trace.
  Row carriedIn(int field, const double* side) const;

  /// The means of what the linearised q adds to the conditions, for a unit of each field's value
  /// and of its flux.
  const Matrix& ofValues() const { return ofValues_; }
  const Matrix& ofFluxes() const { return ofFluxes_; }

 private:
  bool isBeyond(int field) const { return link_.isBorder() && materialOf(field).isAbsent(); }
  State stateOf(const double* side) const;
  const Law& wallLaw(int field) const;
  const Material& materialOf(int field) const { return tables_[field].materialOf(element_); }
  /// What a component of the flux is multiplied by at the nodes, in carriedIn.
  Row inwardFactors(int field, Axis axis) const;
  /// Adds what a variable does to one half of a field's trace, for these slopes at the nodes.
  void addSlopes(Matrix& rows, int field, int half, const Variable& variable,
                 const Row& slopes) const;
  /// The flux at the nodes, over the ν that its trace was made with.
  Row slopeOf(int field, const double* side) const;
  void lineariseWall(int field, const Sites& sites, const CellMap& map);
  void lineariseFlux(int field, const Sites& sites, const double* side);

  const std::deque<TermTable>& tables_;
  const Element& element_;
  const Link& link_;
  const Matrix& beyond_;
  const Quadrature& rule_;
  std::shared_ptr<const FaceGeometry> face_;
  int sideSize_;  ///< of one field's trace

  std::map<Variable::Kind, Matrix> atNodes_;  ///< each takes a side's trace to a variable
  Matrix dataScales_;                         ///< of each field, at the nodes
  Matrix slopes_;
  Matrix slopesBeyond_;
  Matrix conduction_;
  Matrix ofValues_;
  Matrix ofFluxes_;
};

}  // namespace Stroma::detail
