// What the tangents tell of a system that has no solution, or many.

#include "Stroma_Error.hpp"
#include "detail/Stroma_Sides.hpp"
#include "detail/Stroma_Tangent.hpp"

#include <fmt/format.h>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

namespace Stroma::detail {
namespace {

/// Terms that cancel to this share of their size do so exactly.
constexpr double exactCancellation = 1e-14;
/// A field has a part in a level if it has this share of it.
constexpr double shareOfLevel = 1e-8;

/// The fields in a combination that all rows annihilate, if there is one.
std::vector<int> nullCombination(const std::vector<Row>& rows, int count) {
  Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(count, count);
  for (const Row& row : rows) gram += row.normalized().transpose().lazyProduct(row.normalized());
  Row least =
      Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(gram).eigenvectors().col(0).transpose();
  least = (least.array().abs() > shareOfLevel).select(least, 0);
  const auto isMet = [&](const Row& row) {
    return std::abs(row.dot(least)) <= exactCancellation * row.cwiseProduct(least).cwiseAbs().sum();
  };
  std::vector<int> fields;
  for (int i = 0; i < count && std::all_of(rows.begin(), rows.end(), isMet); ++i) {
    if (least[i] != 0) fields.push_back(i);
  }
  return fields;
}

/// That of the determinant of the conduction, if it is the same in all directions; or else 0.
int signOfSymbol(const Tangent& tangent, const FieldSet& fields) {
  constexpr int directions = 36;
  std::set<int> signs;
  for (int k = 0; k < directions; ++k) {
    const Eigen::MatrixXd symbol =
        tangent.conductionAlong(std::polar(1.0, M_PI * k / directions))(fields, fields);
    const Eigen::PartialPivLU<Eigen::MatrixXd> factors(symbol);
    // How far the entries could move before it is singular, in a way that no units change.
    const double sensitivity = symbol.cwiseProduct(factors.inverse().transpose()).cwiseAbs().sum();
    signs.insert(!(sensitivity * exactCancellation < 1) ? 0
                 : std::signbit(factors.determinant())  ? -1
                                                        : 1);
  }
  return signs.size() == 1 ? *signs.begin() : 0;
}

/// Whether a term that holds the level may differ between the spots, or at another state.
bool mayHide(const Coefficients& field, const Spot& spot) {
  if (spot.boundary != none) {
    const Wall& wall = field.walls[spot.boundary];
    return !wall.robin.constant() || (wall.law && (!patternsOf(wall.law.expression()).empty() ||
                                                   branchesInUnknown(wall.law.expression())));
  }
  const Material& material = field.materials[spot.region];
  return !material.reaction.constant() || !material.patterns.empty() || material.kinetics.mayKink();
}

}  // namespace

void requireElliptic(const Equations& equations) {
  if (std::none_of(equations.begin(), equations.end(), std::mem_fn(&Coefficients::hasFlux))) return;
  for (const Spot& spot : spotsOf(equations.domain())) {
    if (spot.boundary != none) continue;
    FieldSet moving;
    Names names;
    bool allStore = equations.isInTime();
    for (int i = 0; i < equations.size(); ++i) {
      const Material& material = equations[i].materials[spot.region];
      if (!material.moves() || equations[i].isOfFlow()) continue;
      moving.push_back(i);
      if (material.hasFlux()) names.push_back(equations[i].name());
      allStore = allStore && !material.storage && material.capacity.constant() != 0.0;
    }
    const auto isElliptic = [&](const std::vector<double>& values) {
      const int sign = signOfSymbol(Tangent(equations, spot, values), moving);
      return allStore ? sign > 0 : sign != 0;
    };
    if (names.empty() || isElliptic(equations.typical()) || isElliptic(equations.genericValues()))
      continue;
    throw InputError(
        fmt::format("Problem/Fields/{}/Flux X", names[0]),
        fmt::format("with the flux of {}, the equations are not elliptic at {}: in some "
                    "direction, a combination of the fields does not diffuse{}.",
                    fmt::join(names, " and "), describe(planar(spot.point)),
                    allStore ? ", or diffuses backwards" : ""));
  }
}

void requireFixedLevels(const Equations& equations) {
  const int count = equations.size();
  const Row sizes = entries(equations.sizes()).matrix().transpose();
  const std::vector<double> generic = equations.genericValues();

  // Of the equations: what diffusion makes of a field's size, or else its reaction.
  Row units(count);
  for (int i = 0; i < count; ++i) units[i] = sizes[i] * std::pow(equations[i].epsilon, 2);
  for (const Spot& spot :
       equations.movesEverywhere() ? std::vector<Spot>() : spotsOf(equations.domain())) {
    const Matrix reaction = Tangent(equations, spot, generic).reaction.cwiseAbs();
    for (int i = 0; i < count && spot.boundary == none; ++i)
      units[i] = std::max(units[i],
                          reaction.row(i).dot(sizes) * std::pow(equations.domain().diameter(), 2));
  }

  // What a level of the fields would change, and what a sum of their equations would contain.
  std::vector<Row> rows;
  std::vector<Row> columns;
  const auto add = [](std::vector<Row>& list, const Row& row) {
    if (!row.isZero(0)) list.push_back(row);
  };
  for (const Spot& spot : spotsOf(equations.domain())) {
    const Tangent tangent(equations, spot, generic, genericValue / equations.domain().diameter());
    Row weights(count);
    for (int i = 0; i < count; ++i) {
      const Wall* wall = equations[i].wallAt(spot.boundary, spot.region);
      const bool isHidden =
          (spot.boundary == none || wall != nullptr) && mayHide(equations[i], spot);
      // A closed vessel has a pressure of zero mean.
      if (equations[i].isPressure()) {
        for (std::vector<Row>* list : {&rows, &columns}) add(*list, Row::Unit(count, i));
      }
      if (isHidden && tangent.reaction.row(i).isZero(0)) add(rows, Row::Unit(count, i));
      if (isHidden || (wall != nullptr && wall->isDirichlet())) add(columns, Row::Unit(count, i));
      add(rows, tangent.reaction.row(i).cwiseProduct(sizes));
      weights[i] = (wall == nullptr    ? 1
                    : wall->isInflux() ? wall->diffusion
                                       : tangent.diffusion[i]) /
                   units[i];
    }
    for (int j = 0; j < count; ++j) {
      add(columns, tangent.reaction.col(j).transpose().cwiseProduct(weights));
      for (const Matrix& velocity : tangent.velocity.values)
        add(columns, velocity.col(j).transpose().cwiseProduct(weights));
    }
  }
  for (const std::vector<Row>* conditions : {&rows, &columns}) {
    const std::vector<int> fields = nullCombination(*conditions, count);
    if (fields.empty()) continue;
    Names names;
    for (const int field : fields) names.push_back(equations[field].name());
    throw InputError(equations[fields[0]].given->list + "Boundary",
                     fmt::format("nothing fixes the level of {}{}. Give it a Dirichlet value on "
                                 "some wall, an Influx that depends on it, or a Reaction.",
                                 names.size() > 1 ? "a sum of " : "", fmt::join(names, " and ")));
  }
}

}  // namespace Stroma::detail
