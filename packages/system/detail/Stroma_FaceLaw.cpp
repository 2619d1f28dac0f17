#include "detail/Stroma_FaceLaw.hpp"

#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Traces.hpp"

#include <algorithm>

namespace Stroma::detail {
namespace {

/// The trace of a field on an element's side.
void takeSide(const TermTable& table, const Element& element, Side side, const double* x,
              double* trace) {
  const Axis normal = normalOf(side);
  const Matrix ends = endsOf(element.modes(normal), table[element].scales.halfWidth[normal], side);
  const Matrix u = matrixAt(table.space().in(x, element, table.field()));
  multiply(view(ends), view(normal == Axis::X ? u : Matrix(u.transpose())),
           {trace, 2, element.modes(other(normal))});
}

}  // namespace

bool FaceLaw::isNeeded(const std::deque<TermTable>& tables, const Element& element,
                       const Link& link) {
  if (link.isWall() && tables[0].layout().patchwork().isAxial(link.boundary)) return false;
  return std::any_of(tables.begin(), tables.end(), [&](const TermTable& table) {
    return table.materialOf(element).hasFluxLaw() || (link.isBorder() && table[link].isWalled()) ||
           (link.isWall() && table.coefficients().walls[link.boundary].law);
  });
}

FaceLaw::FaceLaw(const std::deque<TermTable>& tables, const Element& element, const Link& link,
                 const double* x, const Matrix& beyond)
    : tables_(tables),
      element_(element),
      link_(link),
      beyond_(beyond),
      rule_(gaussRule(link.modes, link.modes)),
      face_(tables[0].space().geometry().of(element, link)),
      sideSize_(2 * element.modes(tangentOf(link.side))) {
  using Kind = Variable::Kind;

  const auto fields = static_cast<int>(tables.size());

  const Axis normal = normalOf(link.side);
  const std::vector<double>& along = face_->along;
  const CellMap& map = face_->map;

  const int n = sideSize_ / 2;
  const Matrix values = legendreTable(n, along);
  const Matrix derivatives = innerProducts(firstDerivative(n), values);
  const double across = outwardSign(link.side) * tables[0][element].scales.halfWidth[normal];
  atNodes_[Kind::Value].setZero(sideSize_, link.modes);
  atNodes_[Kind::Value].topRows(n) = values;
  for (const auto& [kind, way] :
       {std::pair(Kind::SlopeX, Planar(1, 0)), std::pair(Kind::SlopeY, Planar(0, 1))}) {
    Matrix& matrix = atNodes_[kind] = Matrix(sideSize_, link.modes);
    for (int i = 0; i < link.modes; ++i)
      matrix.col(i) << dot(way, map[i].gradient(other(normal))) * derivatives.col(i),
          across * dot(way, map[i].gradient(normal)) * values.col(i);
  }

  dataScales_.resize(fields, link.modes);
  slopes_.setZero(1L * fields * sideSize_, 2L * fields * link.modes);
  ofValues_ = ofFluxes_ = Matrix::Zero(fields, fields);
  if (link.isBorder()) slopesBeyond_.setZero(1L * fields * fields, link.modes);
  const std::vector<double> side = sideOf(x);
  const State state = stateOf(side.data());
  for (int field = 0; field < fields; ++field) {
    std::vector<double> scales(link.modes, 1);
    if (tables[field][link].kind == EdgeTerm::Kind::Flux)
      tables[field].scaleAsFlux(element, link, along, scales);
    dataScales_.row(field) = entries(scales);
    lineariseWall(field, withState(face_->inside(), state), map);
  }
  conduction_.setZero(slopes_.rows(), slopes_.cols());
  for (int field = 0; field < fields; ++field) {
    if (tables[field][link].isIdle) continue;
    lineariseFlux(field, withState(face_->inside(), state), side.data());
    const std::ptrdiff_t first = (2L * field + 1) * link.modes;
    if (tables[field][link].conducts)
      slopes_.middleCols(first, link.modes) += conduction_.middleCols(first, link.modes);
  }
}

const Law& FaceLaw::wallLaw(int field) const {
  static const Law absent;
  return tables_[field][link_].isOwnWall() ? tables_[field].coefficients().walls[link_.boundary].law
                                           : absent;
}

Matrix FaceLaw::valuesOn(const std::deque<TermTable>& tables, const Element& element,
                         const Link& link, const double* x) {
  const int n = element.modes(tangentOf(link.side));
  Matrix sides = Matrix::Zero(static_cast<Eigen::Index>(tables.size()), 2L * n);
  for (int field = 0; x != nullptr && field < sides.rows(); ++field)
    takeSide(tables[field], element, link.side, x, &sides(field, 0));
  return product(Matrix(sides.leftCols(n)),
                 legendreTable(n, tables[0].space().geometry().of(element, link)->along));
}

// A mismatch is the difference of the two sides' values, but the sum of their fluxes.
void FaceLaw::takeSlopesFromBeyond(const Matrix& slopes) {
  const auto fields = static_cast<int>(tables_.size());
  for (int k = 0; k < slopes.rows(); ++k) {
    const bool isFlux = tables_[k / fields][link_].kind == EdgeTerm::Kind::Flux;
    if (!slopes.row(k).isZero(0))
      addSlopes(slopes_, k / fields, isFlux ? 1 : 0, {tables_[k % fields].coefficients().name()},
                (isFlux ? 1 : -1) * slopes.row(k));
  }
}

Row FaceLaw::inwardFactors(int field, Axis axis) const {
  const EdgeTerm& edge = tables_[field][link_];
  Row factors = -face_->shares;
  for (int i = 0; i < link_.modes; ++i) {
    const Planar normal = face_->map.normal(i, link_.side);
    factors[i] *= (axis == Axis::X ? normal.real() : normal.imag()) /
                  (edge.conducts || edge.nodalDiffusion == nullptr ? edge.diffusion
                                                                   : (*edge.nodalDiffusion)(0, i));
  }
  return factors;
}

void FaceLaw::addSlopes(Matrix& rows, int field, int half, const Variable& variable,
                        const Row& slopes) const {
  rows.block(1L * tables_[field].coefficients().fieldOf(variable) * sideSize_,
             (2L * field + half) * link_.modes, sideSize_, link_.modes) +=
      product(atNodes_.at(variable.kind) * slopes.asDiagonal(), rule_.projection);
}

std::vector<double> FaceLaw::sideOf(const double* x) const {
  std::vector<double> side(tables_.size() * sideSize_);
  for (int field = 0; x != nullptr && field < static_cast<int>(tables_.size()); ++field)
    takeSide(tables_[field], element_, link_.side, x, &side[1L * field * sideSize_]);
  return side;
}

State FaceLaw::stateOf(const double* side) const {
  State state;
  for (const TermTable& table : tables_) {
    const Material& material = table.materialOf(element_);
    for (const Law* law : {&wallLaw(table.field()), &material.diffusionLaw, &material.flux[Axis::X],
                           &material.flux[Axis::Y]}) {
      for (const Variable& variable : law->variables()) {
        if (state.count(variable) != 0) continue;
        std::vector<double>& values = state[variable] = std::vector<double>(link_.modes);
        const int field = table.coefficients().fieldOf(variable);
        if (isBeyond(field)) {
          entries(values) = beyond_.row(field);
        } else {
          multiply({side + 1L * field * sideSize_, 1, sideSize_}, view(atNodes_.at(variable.kind)),
                   {values.data(), 1, link_.modes});
        }
      }
    }
  }
  return state;
}

Row FaceLaw::slopeOf(int field, const double* side) const {
  const EdgeTerm& edge = tables_[field][link_];
  std::vector<double> face(2L * link_.modes);
  edge.traceMap->take(side + 1L * field * sideSize_, face.data());
  return product({&face[link_.modes], 1, link_.modes}, view(rule_.evaluation))
      .cwiseQuotient(*edge.nodalDiffusion);
}

void FaceLaw::lineariseWall(int field, const Sites& sites, const CellMap& map) {
  const Law& law = wallLaw(field);
  const bool isFlux = tables_[field][link_].kind == EdgeTerm::Kind::Flux;
  const Row weights = entries(rule_.weights).transpose() / 2;
  for (const Variable& variable : law.variables()) {
    const int j = tables_[field].coefficients().fieldOf(variable);
    Row partial =
        -entries(law.partial(variable, sites)).transpose() * dataScales_.row(field).array();
    if (isBeyond(j)) {
      slopesBeyond_.row(field * ofValues_.cols() + j) = partial;
    } else if (!materialOf(j).isAbsent()) {
      addSlopes(slopes_, field, isFlux ? 1 : 0, variable, partial);
    }
    if (variable.kind == Variable::Kind::Value) {
      ofValues_(field, j) += partial.dot(weights);
      continue;
    }
    for (int i = 0; i < link_.modes; ++i)
      partial[i] *= variable.kind == Variable::Kind::SlopeX ? map.normal(i, link_.side).real()
                                                            : map.normal(i, link_.side).imag();
    ofFluxes_(field, j) += partial.dot(weights);
  }
}

void FaceLaw::lineariseFlux(int field, const Sites& sites, const double* side) {
  const auto add = [&](const Law& law, const Row& factors) {
    const Equations& equations = tables_[field].equations();
    for (const Variable& variable : law.variables()) {
      if (equations.coupling().meet(field, equations[field].fieldOf(variable)))
        addSlopes(conduction_, field, 1, variable,
                  entries(law.partial(variable, sites)).transpose() * factors.array());
    }
  };
  const Material& material = materialOf(field);
  // Nothing diffuses through an insulated wall, whatever ν is.
  const bool isShut = !tables_[field][link_].conducts &&
                      tables_[field].coefficients().walls[link_.boundary].isShut();
  if (material.diffusionLaw && !isShut) add(material.diffusionLaw, slopeOf(field, side));
  for (const Axis axis : allAxes) {
    if (material.flux[axis]) add(material.flux[axis], inwardFactors(field, axis));
  }
  // A whole flux takes the place of what the trace has.
  if (material.whole)
    conduction_.block(1L * field * sideSize_, (2L * field + 1) * link_.modes, sideSize_,
                      link_.modes) -=
        tables_[field][link_].traces(sideSize_ / 2).rightCols(link_.modes);
}

Row FaceLaw::carriedIn(int field, const double* side) const {
  Row sum = Row::Zero(link_.modes);
  if (!materialOf(field).hasFlux()) return sum;
  const State state = stateOf(side);
  for (const Axis axis : allAxes)
    sum.array() +=
        entries(materialOf(field).flux[axis].at(withState(face_->inside(), state))).transpose() *
        inwardFactors(field, axis).array();
  sum = product({sum.data(), 1, link_.modes}, view(rule_.projection));
  if (!materialOf(field).whole) return sum;
  Row trace(2 * link_.modes);
  tables_[field][link_].traceMap->take(side + 1L * field * sideSize_, trace.data());
  return sum - trace.tail(link_.modes);
}

std::vector<double> FaceLaw::diffusionAt(int field, const double* side) const {
  const State state = stateOf(side);
  return tables_[field].materialOf(element_).diffusionLaw.at(withState(face_->inside(), state));
}

Row FaceLaw::supplyAt(int field, const double* side) const {
  if (!wallLaw(field)) return Row::Zero(link_.modes);
  const State state = stateOf(side);
  const Row q = entries(wallLaw(field).at(withState(face_->inside(), state))).transpose() *
                dataScales_.row(field).array();
  return product({q.data(), 1, link_.modes}, view(rule_.projection));
}

void FaceLaw::addExact(const double* side, double* face) const {
  const int modes = link_.modes;
  for (int field = 0; field < static_cast<int>(tables_.size()); ++field, face += 2L * modes) {
    const EdgeTerm& edge = tables_[field][link_];
    if (wallLaw(field))
      entries(face + (edge.kind == EdgeTerm::Kind::Flux ? modes : 0), modes) -=
          supplyAt(field, side).transpose().array();
    if (!edge.conducts) continue;
    if (materialOf(field).hasFlux())
      entries(face + modes, modes) += carriedIn(field, side).transpose().array();
    if (!materialOf(field).diffusionLaw) continue;
    const Row flux = slopeOf(field, side).array() *
                     (entries(diffusionAt(field, side)).transpose() - edge.nodalDiffusion->array());
    multiply(1, {flux.data(), 1, modes}, view(rule_.projection), 1, {face + modes, 1, modes});
  }
}

}  // namespace Stroma::detail
