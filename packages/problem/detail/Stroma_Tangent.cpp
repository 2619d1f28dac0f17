#include "detail/Stroma_Tangent.hpp"

#include "Stroma_Error.hpp"
#include "detail/Stroma_Bounds.hpp"
#include "detail/Stroma_LeastEigenvalue.hpp"
#include "detail/Stroma_Sides.hpp"

#include <fmt/format.h>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <set>

namespace Stroma::detail {

namespace {

/// A region or a boundary gets spots in at most so many patches, at these shares of each axis,
/// which miss the zeros of a sine.
constexpr int mostSpotted = 6;
constexpr std::array spotShares{0.13, 0.47, 0.83};
/// The spots tell the size of data if they see this share of its bound.
constexpr double wellSampled = 0.1;
/// Data that are not narrow, but that all spots miss, act over about this share of the domain.
constexpr double shareOfLocalData = 0.2;
/// Terms that cancel to this share of their size do so exactly.
constexpr double exactCancellation = 1e-14;
/// A field has a part in a level if it has this share of it.
constexpr double shareOfLevel = 1e-8;

double sampled(const Input& input, const Point& point) {
  const double value = input.unchecked(siteAt(point))[0];
  return std::isfinite(value) ? value : 0;
}

/// Where the data of a region or a boundary are largest, and the length over which they act there.
struct Summit {
  Spot spot;
  double extent;
};

/// Only if the usual spots have missed it by far, as they do a local heater.
std::optional<Summit> summitOf(const Input& data, const Patchwork& domain, int region, int boundary,
                               const std::vector<Spot>& spots) {
  const std::optional<Formula> formula = data.function().formula();
  if (!formula || data.constant()) return std::nullopt;
  double largest = 0;
  for (const Spot& spot : spots) {
    if (spot.boundary == boundary && (boundary != none || spot.region == region))
      largest = std::max(largest, std::abs(sampled(data, spot.point)));
  }
  const auto last = static_cast<NodeId>(formula->expression().nodes().size()) - 1;
  if (largest >=
      wellSampled *
          NodeInspector(formula->expression()).boundsOn(domain.bounds(), last)[last].magnitude())
    return std::nullopt;

  std::optional<Summit> summit;
  const auto search = [&](const Chart& chart, const auto& placeOf) {
    const auto offer = [&](double s, double t, double value, double extent) {
      const std::optional<Place> place =
          std::abs(value) > largest && std::isfinite(value) ? placeOf(s, t) : std::nullopt;
      const int own = place ? domain.patches()[place->patch].region : none;
      if (!place || (boundary == none && own != region)) return;
      largest = std::abs(value);
      summit = {{domain.pointAt(*place), own, boundary}, extent};
    };
    NodeInspector inspector(formula->expression());
    const auto valueAt = [&](double s, double t) {
      const auto [x, y] = chart.place(s, t);
      return inspector.valuesAt(x, y, last)[last];
    };
    for (const Spike& spike : data.spikes(chart)) {
      const auto [x0, y0] = chart.place(spike.lower[Axis::X], spike.lower[Axis::Y]);
      const auto [x1, y1] = chart.place(spike.upper[Axis::X], spike.upper[Axis::Y]);
      const auto [s, t] = spike.summit.values;
      offer(s, t, valueAt(s, t),
            boundary == none ? std::sqrt((x1 - x0) * (y1 - y0)) : std::hypot(x1 - x0, y1 - y0));
    }
    // All else is wide enough for a grid, which has the edges too.
    const int count = static_cast<int>(std::ceil(1 / widestSpike));
    for (int i = 0; i <= count; ++i) {
      for (int j = 0; j <= (boundary == none ? count : 0); ++j) {
        const double s = chart.box.x0 + lengthOf(Axis::X, chart.box) * i / count;
        const double t = chart.box.y0 + lengthOf(Axis::Y, chart.box) * j / count;
        offer(s, t, valueAt(s, t) / 2, shareOfLocalData * domain.diameter());
      }
    }
  };
  if (boundary == none)
    search({domain.bounds()}, [&](double x, double y) { return domain.locate({x, y}); });
  for (int patch = 0; patch < static_cast<int>(domain.patches().size()); ++patch) {
    for (const Side side : allSides) {
      if (boundary == none || domain.patches()[patch].seams[side].boundary != boundary) continue;
      search(chartOf(domain, patch, side), [&](double along, double /*t*/) {
        return std::optional(placeOn(patch, side, domain.frame(), along));
      });
    }
  }
  return summit;
}

/// A force that would drive a creeping flow faster than it could speed the fluid up does only that.
void sizeFlow(const Equations& equations, int vx, const std::vector<double>& known,
              std::vector<double>& sizes) {
  const double density = densityOf(equations);
  const double stress =
      leastEigenvalue * std::pow(equations[vx].epsilon, 2) / equations.domain().diameter();
  for (const int k : {vx, vx + 1}) {
    if (known[k] == 0 && !equations.isInTime() && density > 0)
      sizes[k] = std::min(sizes[k], std::sqrt(stress * sizes[k] / density));
  }
  sizes = equations.sharingSizes(sizes);
  sizes[vx + 2] = (stress + density * sizes[vx]) * sizes[vx];
}

/// The largest mean factor along a cycle, or 1 if that is more.
double loopGain(const Matrix& gains) {
  double largest = 1;
  Matrix paths = gains;
  for (int length = 1; length <= gains.rows(); ++length) {
    largest = std::max(largest, std::pow(paths.diagonal().maxCoeff(), 1.0 / length));
    const Matrix shorter = paths;
    for (int i = 0; i < gains.rows(); ++i) {
      for (int j = 0; j < gains.rows(); ++j)
        paths(i, j) = shorter.row(i).cwiseProduct(gains.col(j).transpose()).maxCoeff();
    }
  }
  return largest;
}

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

double densityOf(const Equations& equations) {
  const Statement& momentum = *equations[equations.flow().value()].given;
  const std::vector<Patch>& patches = equations.domain().patches();
  const auto fluid = std::find_if(patches.begin(), patches.end(), [&](const Patch& patch) {
    return momentum.movesIn(patch.region);
  });
  const Law carried(expressionIn(momentum.regions[fluid->region].velocity[Axis::X]));
  return carried ? constantOf(*carried.partial({momentum.fields[*equations.flow()]})).value() : 0;
}

Chart chartOf(const Patchwork& domain, int patch, Side side) {
  const Rectangle& frame = domain.frame();
  const Axis tangent = tangentOf(side);
  return {{positionOf(lowerSide(tangent), frame), positionOf(upperSide(tangent), frame), 0, 0},
          [&domain, patch, side](double along, double /*t*/) {
            const Planar point =
                planar(domain.pointAt(placeOn(patch, side, domain.frame(), along)));
            return std::array{point.real(), point.imag()};
          }};
}

std::vector<Spot> spotsOf(const Patchwork& domain) {
  const Rectangle& frame = domain.frame();
  const auto along = [&](Axis axis, double share) {
    return positionOf(lowerSide(axis), frame) + share * lengthOf(axis, frame);
  };
  std::vector<Spot> spots;
  std::map<std::pair<int, int>, int> counts;
  for (int patch = 0; patch < static_cast<int>(domain.patches().size()); ++patch) {
    const int region = domain.patches()[patch].region;
    const bool isSpotted = ++counts[{region, none}] <= mostSpotted;
    for (const double s : spotShares) {
      for (const double t : spotShares) {
        if (isSpotted && (s == t || domain.parents() == 1))
          spots.push_back(
              {domain.pointAt({patch, {{along(Axis::X, s), along(Axis::Y, t)}}}), region});
      }
    }
    for (const Side side : allSides) {
      const int boundary = domain.patches()[patch].seams[side].part();
      if (boundary == none || ++counts[{region, boundary}] > mostSpotted) continue;
      for (const double share : spotShares)
        spots.push_back({domain.pointAt(placeOn(patch, side, frame, along(tangentOf(side), share))),
                         region, boundary});
    }
  }
  return spots;
}

Tangent::Tangent(const Equations& equations, const Spot& spot, const std::vector<double>& values,
                 double rate)
    : diffusion(Row::Zero(equations.size())),
      reaction(Matrix::Zero(equations.size(), equations.size())),
      velocity{{reaction, reaction}},
      drift(velocity),
      conduction{reaction, reaction, reaction},
      supply(Row::Zero(equations.size())) {
  using Kind = Variable::Kind;
  State state;
  for (int i = 0; i < equations.size(); ++i) {
    const std::string& name = equations[i].name();
    state[{name}] = {values[i]};
    state[{name, Kind::SlopeX}] = state[{name, Kind::SlopeY}] = {rate * values[i]};
    state[{name, Kind::Rate}] = {0};
  }
  Sites site = siteAt(spot.point);
  site.state = &state;
  for (int i = 0; i < equations.size(); ++i) {
    const Material& material = equations[i].materials[spot.region];
    if (material.isAbsent() || equations[i].isPressure()) continue;
    for (const Axis axis : allAxes) {
      for (const Variable& variable : material.flux[axis].variables()) {
        const double slope = material.flux[axis].partial(variable, site)[0];
        const int j = equations[i].fieldOf(variable);
        if (variable.kind == Kind::Value) drift[axis](i, j) = slope;
        if (variable.isSlope() && j != i)
          conduction[static_cast<int>(axis) + (variable.kind == Kind::SlopeY ? 1 : 0)](i, j) -=
              slope;
      }
    }
    if (material.moves() && !(material.whole && material.whole->driver())) {
      double nu = material.diffusionLaw.at(site)[0];
      if (!(nu > 0 && std::isfinite(nu))) nu = sampled(material.diffusion, spot.point);
      const SymmetricTensor k =
          material.whole ? material.whole->typicalAt(spot.point) : SymmetricTensor{nu, 0, nu};
      diffusion[i] = nu;
      conduction[0](i, i) = k.xx;
      conduction[1](i, i) = 2 * k.xy;
      conduction[2](i, i) = k.yy;
    }
    const Wall* wall = equations[i].wallAt(spot.boundary, spot.region);
    if (wall == nullptr && spot.boundary != none) continue;
    const Law& law = wall != nullptr ? wall->law : material.kinetics.law;
    const double sign = wall != nullptr ? -1 : 1;
    if (wall != nullptr) {
      reaction(i, i) = wall->isDirichlet() ? 1 : sampled(wall->robin, spot.point);
    } else {
      reaction(i, i) = sampled(material.reaction, spot.point);
      if (const NonlinearReaction& g = material.kinetics.callables)
        reaction(i, i) += g.slope()(values[i], spot.point.x.value(), spot.point.y.value());
      for (const Axis axis : allAxes)
        velocity[axis](i, i) = sampled(material.velocity[axis], spot.point);
    }
    if (const double value = law.at(site)[0]; std::isfinite(value)) supply[i] = -sign * value;
    for (const Variable& variable : law.variables()) {
      if (variable.kind == Kind::Rate) continue;
      Matrix& matrix = variable.kind == Kind::Value
                           ? reaction
                           : velocity[variable.kind == Kind::SlopeX ? Axis::X : Axis::Y];
      matrix(i, equations[i].fieldOf(variable)) += sign * law.partial(variable, site)[0];
    }
  }
}

Matrix Tangent::conductionAlong(Planar way) const {
  return way.real() * way.real() * conduction[0] + way.real() * way.imag() * conduction[1] +
         way.imag() * way.imag() * conduction[2];
}

// What drives a field, over what holds it. In a loop of couplings, only the ratios of the gains
// count.
std::vector<double> likelySizes(const Equations& equations, const std::vector<double>& known) {
  const int count = equations.size();
  const Patchwork& domain = equations.domain();
  const std::vector<Loads> loads = equations.loads();
  const std::vector<Spot> spots = spotsOf(domain);
  std::vector<Summit> summits;
  summits.reserve(spots.size());
  for (const Spot& spot : spots) summits.push_back({spot, domain.diameter()});
  for (int i = 0; i < count; ++i) {
    const auto add = [&](const Input& data, int region, int boundary) {
      if (known[i] > 0) return;
      if (const std::optional<Summit> summit = summitOf(data, domain, region, boundary, spots))
        summits.push_back(*summit);
    };
    for (std::size_t k = 0; k < loads[i].sources.size(); ++k)
      add(loads[i].sources[k], static_cast<int>(k), none);
    for (std::size_t k = 0; k < loads[i].walls.size(); ++k)
      add(loads[i].walls[k].value, none, static_cast<int>(k));
  }
  std::vector<double> driven(count);
  Matrix gains = Matrix::Zero(count, count);
  for (const auto& [spot, diameter] : summits) {
    const Tangent tangent(equations, spot, equations.typical());
    Matrix crossDiffusion = (tangent.conduction[0] + tangent.conduction[2]).cwiseAbs() / 2;
    crossDiffusion = crossDiffusion.cwiseMax(tangent.conduction[1].cwiseAbs() / 2);
    crossDiffusion.diagonal().setZero();
    const Matrix rates =
        tangent.reaction.cwiseAbs() +
        (tangent.velocity[Axis::X].cwiseAbs() + tangent.velocity[Axis::Y].cwiseAbs()) / diameter +
        (spot.boundary == none ? leastEigenvalue : 0) * crossDiffusion / (diameter * diameter);
    const bool isInside = spot.boundary == none;
    Eigen::VectorXd losses(count);
    Eigen::VectorXd drives(count);
    for (int i = 0; i < count; ++i) {
      const Wall* wall = equations[i].wallAt(spot.boundary, spot.region);
      losses[i] = isInside ? leastEigenvalue * tangent.diffusion[i] / (diameter * diameter)
                  : wall != nullptr && wall->isDirichlet() ? 0
                                                           : 1 / diameter;
      drives[i] = (!isInside && wall == nullptr) || equations[i].isPressure()
                      ? 0
                      : sampled(isInside ? loads[i].sources[spot.region]
                                         : loads[i].walls[spot.boundary].value,
                                spot.point) +
                            tangent.supply[i];
    }
    const Eigen::VectorXd holds = rates.diagonal() + losses;
    Eigen::VectorXd levels = drives.cwiseQuotient(holds);
    Matrix shares = holds.cwiseInverse().asDiagonal() * rates;
    // However fast a wall turns one field into another, it gets only what diffusion brings.
    if (!isInside && losses.minCoeff() > 0 && tangent.reaction.diagonal().minCoeff() >= 0 &&
        rates == tangent.reaction.cwiseAbs()) {
      const Eigen::PartialPivLU<Eigen::MatrixXd> wall(tangent.reaction +
                                                      Matrix(losses.asDiagonal()));
      const Eigen::VectorXd met = wall.solve(drives);
      const Matrix passed = wall.solve(Eigen::MatrixXd(losses.asDiagonal()));
      if (met.allFinite() && passed.allFinite()) {
        levels = met;
        shares = passed;
      }
    }
    for (int i = 0; i < count; ++i) {
      if (std::isfinite(levels[i])) driven[i] = std::max(driven[i], std::abs(levels[i]));
      if (holds[i] > 0) gains.row(i) = gains.row(i).cwiseMax(shares.row(i).cwiseAbs());
    }
  }
  gains.diagonal().setZero();
  gains /= loopGain(gains);
  std::vector<double> sizes = known;
  for (int pass = 0; pass <= count; ++pass) {
    for (int i = 0; i < count; ++i) {
      if (known[i] == 0)
        sizes[i] =
            std::max(driven[i], (gains.row(i).transpose().array() * entries(sizes)).maxCoeff());
    }
  }
  if (const std::optional<int> vx = equations.flow()) sizeFlow(equations, *vx, known, sizes);
  return sizes;
}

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
