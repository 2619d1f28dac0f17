#include "detail/Stroma_Storage.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "detail/Stroma_Collective.hpp"

namespace Stroma::detail {
namespace {

using Values = std::vector<double>;

/// A node is placed until it stores what it was given, to this share of its change.
constexpr double placedWithin = 1e-3;
/// Halvings that take a step down to round-off.
constexpr int mostPlacings = 56;

/// One that stores too much gets only this share of the help of diffusion, as its neighbours will
/// be in the same state.
constexpr double spreadOfExcess = 0.01;
/// Upper modes of this share of the range are those of a jump or a kink.
constexpr double tailOfJump = 3e-3;

/// A storage may jump on the side itself.
constexpr double nearEnd = 1 - 1e-6;

Matrix atNodes(const ConstView& u) {
  return transformed(atGaussNodes(u.rows)[0], u, atGaussNodes(u.cols)[0]);
}

/// The largest change from one node to the next.
double widestGap(const Matrix& nodes) {
  const Eigen::Index rows = nodes.rows() - 1;
  const Eigen::Index cols = nodes.cols() - 1;
  return std::max((nodes.topRows(rows) - nodes.bottomRows(rows)).cwiseAbs().maxCoeff(),
                  (nodes.leftCols(cols) - nodes.rightCols(cols)).cwiseAbs().maxCoeff());
}

void setNodes(const Values& values, const View& u) {
  matrixAt(u) = transformed(gaussRule(u.rows, u.rows).projection, {values.data(), u.rows, u.cols},
                            gaussRule(u.cols, u.cols).projection);
}

/// Of the fields that a storage uses, and of its own.
State nodesOf(const Coefficients& field, const Material& material, const Layout& layout,
              const Element& element, const Values& x, const ModeTables& xi,
              const ModeTables& eta) {
  State state;
  const auto add = [&](const Variable& variable) {
    const Matrix values = transformed(
        xi[0], element.in(x.data() + field.fieldOf(variable) * layout.localSize()), eta[0]);
    state[variable].assign(values.data(), values.data() + values.size());
  };
  add(material.kinetics.own);
  for (const Variable& variable : material.storage.variables()) {
    if (variable != material.kinetics.own) add(variable);
  }
  return state;
}

/// Adds to u the least polynomial that raises it by so much at the nodes of an element's equation.
void raise(const ElementGeometry& geometry, const Values& rises, const View& u) {
  matrixAt(u) +=
      transformed(geometry.nodes[Axis::X]->rule.projection, {rises.data(), u.rows, u.cols},
                  geometry.nodes[Axis::Y]->rule.projection);
}

/// On a grid of an element's points.
Values storageAt(const Coefficients& field, const Layout& layout, const Element& element,
                 const Values& x, const ModeTables& xi, const ModeTables& eta) {
  const Material& material = field.materials[layout.regionOf(element)];
  const State state = nodesOf(field, material, layout, element, x, xi, eta);
  const CellMap map(layout.patchwork(), layout.cellOf(element), xi.points, eta.points);
  return material.storage.at(withState(map.sites(), state));
}

/// The Gauss nodes, with the outer ones moved just short of the ends, so that they see a front as
/// soon as it enters.
ModeTables reachingEnds(int modes) {
  Values points = atGaussNodes(modes).points;
  points.front() = -nearEnd;
  points.back() = nearEnd;
  return {modes, std::move(points)};
}

/// A node, as a step has left it.
struct NodeStep {
  double from;
  double to;
  double change;  ///< of what it stores, as the step would have it
  double goal;
};

/// Moves each node from the end of its step, until s(u) + spread·(u − end) is its goal. Newton's
/// method is kept within a bracket.
void place(const ElementLaws& laws, const std::vector<NodeStep>& steps, double spread,
           Values stored, State& state) {
  const Variable& own = laws.material->kinetics.own;
  const Law& storage = laws.material->storage;
  Values& u = state.at(own);
  struct Search {
    std::size_t node;
    double spread;
    std::array<double, 2> ends;  ///< where it stores too little, and too much
  };
  std::vector<Search> open;
  const double least = entries(u).minCoeff();
  const double largest = entries(u).maxCoeff();
  for (std::size_t i = 0; i < u.size(); ++i) {
    const double lack = steps[i].goal - stored[i];
    if (std::abs(lack) <= placedWithin * std::abs(steps[i].change) || steps[i].change == 0)
      continue;
    const bool fallsShort = lack * steps[i].change > 0;
    const double other =
        fallsShort ? std::clamp(u[i] + lack / spread, least, largest) : steps[i].from;
    open.push_back({i,
                    fallsShort ? spread : spreadOfExcess * spread,
                    {std::min(u[i], other), std::max(u[i], other)}});
  }
  for (int round = 0; round < mostPlacings && !open.empty(); ++round) {
    if (round > 0) stored = storage.at(withState(laws.sites, state));
    const Values slopes = storage.partial(own, withState(laws.sites, state));
    const auto isPlaced = [&](Search& search) {
      const std::size_t i = search.node;
      const double excess = stored[i] + search.spread * (u[i] - steps[i].to) - steps[i].goal;
      if (std::abs(excess) <= placedWithin * std::abs(steps[i].change)) return true;
      auto& [low, high] = search.ends;
      ((std::isnan(excess) ? steps[i].change : excess) > 0 ? high : low) = u[i];
      const double guess = u[i] - excess / (slopes[i] + search.spread);
      u[i] = low < guess && guess < high ? guess : (low + high) / 2;
      return u[i] == low || u[i] == high;
    };
    open.erase(std::remove_if(open.begin(), open.end(), isPlaced), open.end());
  }
}

}  // namespace

Values storedIn(const Equations& equations, const Layout& layout, Values x) {
  const Values fields = x;
  collectively(layout.comm(), [&] {
    for (int field = 0; field < equations.size(); ++field) {
      for (const Element& element : layout.elements()) {
        if (!equations[field].materials[layout.regionOf(element)].storage) continue;
        setNodes(storageAt(equations[field], layout, element, fields, atGaussNodes(element.rows),
                           atGaussNodes(element.cols)),
                 element.in(x.data() + field * layout.localSize()));
      }
    }
  });
  return x;
}

Values frontsIn(const Form& form, const Values& unknowns, const Values& fields) {
  Values fronts(fields.size());
  for (int field = 0; field < form.fields(); ++field) {
    for (const Element& element : form.layout().elements()) {
      if (!form.terms(field).materialOf(element).storage) continue;
      const View modes = element.in(fronts.data() + form.offsetOf(field));
      auto s = matrixAt(modes);
      Values values = storageAt(form.coefficients(field), form.layout(), element, unknowns,
                                reachingEnds(element.rows), reachingEnds(element.cols));
      if (!entries(values).allFinite()) continue;
      setNodes(values, modes);
      const Matrix nodes = atNodes(modes);
      const double range = nodes.maxCoeff() - nodes.minCoeff();
      const double tail = std::max(s.bottomRows<2>().norm(), s.rightCols<2>().norm());
      const double gap = widestGap(atNodes(element.in(fields.data() + form.offsetOf(field))));
      s *= range > 0 && tail > tailOfJump * range ? gap / range : 0;
    }
  }
  return fronts;
}

StoringStep::StoringStep(const Form& form, const Form& factored, const Values& x,
                         const Values& step)
    : stored(x), misses(form.fields() * form.layout().elements().size()), gaps(misses) {
  const Layout& layout = form.layout();
  entries(stored) += entries(step);
  next = stored;
  const Values end = stored;
  for (int field = 0; field < form.fields(); ++field) {
    for (const Element& element : layout.elements()) {
      const InteriorTerm& term = form.terms(field)[element];
      if (!term.laws || !term.laws->material->storage) continue;
      const ElementLaws& laws = *term.laws;
      const Law& storage = laws.material->storage;
      const Variable& own = laws.material->kinetics.own;
      const auto stateOf = [&](const Values& fields) {
        return nodesOf(form.coefficients(field), *laws.material, layout, element, fields,
                       *term.tables[Axis::X], *term.tables[Axis::Y]);
      };
      const State before = stateOf(x);
      State after = stateOf(end);

      const Values start = storage.at(withState(laws.sites, before));
      Values goal = start;
      const auto& capacities = factored.terms(field)[element].laws->capacities;
      for (std::size_t k = 0; k < capacities.size(); ++k) {
        const Variable& variable = storage.variables()[k];
        entries(goal) +=
            entries(capacities[k]) * (entries(after.at(variable)) - entries(before.at(variable)));
      }
      // The modes that the nodes do not see are those of the field, for the sake of a finer mesh.
      const View modes = element.in(stored.data() + form.offsetOf(field));
      matrixAt(modes) *= term.capacity[0];
      Values rises = goal;
      entries(rises) -= term.capacity[0] * entries(after.at(own));
      raise(*laws.geometry, rises, modes);
      if (storage.isAffine() && &form == &factored) continue;

      // What a node cannot hold spreads as far as the step lets it diffuse.
      const PerAxis<double>& halves = term.scales.halfWidth;
      const double gap =
          2 * std::min(halves[Axis::X] / element.rows, halves[Axis::Y] / element.cols);
      const double spread = term.scales.diffusion / (laws.collocation.shift() * gap * gap);
      const Values unplaced = after.at(own);
      const Values reached = storage.at(withState(laws.sites, after));
      double& miss = misses[field * layout.elements().size() + element.number];
      gaps[field * layout.elements().size() + element.number] =
          (entries(before.at(own)).maxCoeff() - entries(before.at(own)).minCoeff()) /
          std::max(element.rows, element.cols);
      std::vector<NodeStep> steps;
      steps.reserve(element.size());
      const auto isIdle = [&](int node) { return laws.geometry->weights[node] == 0; };
      for (int i = 0; i < element.size(); ++i)
        steps.push_back(
            {before.at(own)[i], unplaced[i], isIdle(i) ? 0 : goal[i] - start[i], goal[i]});
      const Values slopes = storage.partial(own, withState(laws.sites, after));
      if (storage.variables() == std::vector{own}) place(laws, steps, spread, reached, after);
      entries(rises) = entries(after.at(own)) - entries(unplaced);
      raise(*laws.geometry, rises, element.in(next.data() + form.offsetOf(field)));
      for (int i = 0; i < element.size(); ++i) {
        if (isIdle(i)) continue;
        const double moved = std::abs(rises[i]);
        const double shift =
            moved > 0 ? moved
                      : std::abs(reached[i] - goal[i]) / (slopes[i] > 0 ? slopes[i] : spread);
        miss = std::max(miss, std::isnan(shift) ? HUGE_VAL : shift);
      }
    }
  }
}

}  // namespace Stroma::detail
