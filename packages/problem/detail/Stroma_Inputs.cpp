#include "detail/Stroma_Inputs.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "detail/Stroma_Expression.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Require.hpp"

namespace Stroma::detail {
namespace {

using Kind = BoundaryCondition::Kind;

constexpr double largest = std::numeric_limits<double>::max();
constexpr const char* exactParameter = "Problem/Exact Solution";

std::string parameterOf(Side side, const std::string& name) {
  return "Problem/Boundary/" + nameOf(side) + '/' + name;
}

std::string nameOfKind(Kind kind) {
  if (kind == Kind::Dirichlet) return "Dirichlet";
  return kind == Kind::Neumann ? "Neumann" : "Robin";
}

const Function& required(const Function& function) {
  if (function) return function;
  throw InputError(exactParameter, "give all of u, ux, uy, uxx, uxy and uyy, or a Formula.");
}

Input sourceOf(const Problem& problem, const Function& replacement) {
  const Function& given = replacement ? replacement : problem.source;
  if (given || !problem.exact) return {given ? given : 0.0, "Problem/Source"};
  const ExactSolution& exact = *problem.exact;
  const Function laplacian = required(exact.uxx) + required(exact.uyy);
  return exactInput(problem.reaction * required(exact.u) -
                    problem.epsilon * problem.epsilon * laplacian);
}

Input boundaryValueOf(const Problem& problem, Side side, const Function& replacement) {
  const BoundaryCondition& condition = problem.boundary[side];
  const Function& given = replacement ? replacement : condition.value;
  if (given || !problem.exact) {
    return {given ? given : 0.0, parameterOf(side, nameOfKind(condition.kind))};
  }
  const ExactSolution& exact = *problem.exact;
  if (condition.kind == Kind::Dirichlet) return exactInput(exact.u);
  const Function flux =
      outwardSign(side) * required(normalOf(side) == Axis::X ? exact.ux : exact.uy);
  if (condition.kind == Kind::Neumann) return exactInput(flux);
  return exactInput(flux + condition.coefficient * required(exact.u));
}

}  // namespace

Input::Input(Function function, std::string parameter, Range range)
    : function_(std::move(function)),
      parameter_(std::move(parameter)),
      least_(range == Range::Finite ? -largest : 0) {
  if (!function_) throw InputError(parameter_, "the function is empty.");
}

std::vector<double> Input::sample(const Grid& grid) const {
  const Coordinates& xs = grid[Axis::X];
  const Coordinates& ys = grid[Axis::Y];
  std::vector<double> values(xs.size() * ys.size());
  function_.evaluate(xs, ys, values.data());

  const auto fault = std::find_if_not(values.begin(), values.end(), [least = least_](double v) {
    return v >= least && v <= largest;
  });
  if (fault == values.end()) return values;
  const std::size_t index = fault - values.begin();
  const std::string point = fmt::format("(x, y) = ({}, {})", xs[index / ys.size()].value(),
                                        ys[index % ys.size()].value());
  if (std::isfinite(*fault)) {
    throw InputError(parameter_,
                     fmt::format("it must not be negative, but is {} at {}.", *fault, point));
  }
  throw InputError(parameter_,
                   fmt::format("it{} is {} at {}. Check roots, logarithms and divisors. If a term "
                               "overflows at small eps, write it with decaying "
                               "exponentials: cosh(x/eps)/cosh(1/eps) is "
                               "(exp((x-1)/eps) + exp(-(x+1)/eps))/(1 + exp(-2/eps)).",
                               parameter_ == exactParameter ? " or a derivative" : "",
                               std::isnan(*fault) ? "NaN" : "infinite", point));
}

std::optional<double> Input::constant() const {
  const std::optional<double> value = function_.constant();
  return value && *value >= least_ && *value <= largest ? value : std::nullopt;
}

std::vector<double> Input::branchPoints(Axis axis, const Rectangle& domain) const {
  std::vector<double> points;
  for (const Expression* expression : function_.expressions()) {
    const auto more = detail::branchPoints(*expression, axis, positionOf(lowerSide(axis), domain),
                                           positionOf(upperSide(axis), domain));
    points.insert(points.end(), more.begin(), more.end());
  }
  return points;
}

std::vector<Spike> Input::spikes(const Chart& chart) const {
  std::vector<Spike> all;
  for (const Expression* expression : function_.expressions()) {
    const std::vector<Spike> more = findSpikes(*expression, chart);
    all.insert(all.end(), more.begin(), more.end());
  }
  return all;
}

double Input::spread(const Grid& grid) const {
  std::vector<double> values(grid[Axis::X].size() * grid[Axis::Y].size());
  function_.evaluate(grid[Axis::X], grid[Axis::Y], values.data());
  const auto end =
      std::remove_if(values.begin(), values.end(), [](double v) { return !std::isfinite(v); });
  const auto [low, high] = std::minmax_element(values.begin(), end);
  return low == end ? 0 : *high - *low;
}

Coefficients::Coefficients(const Problem& problem)
    : epsilon(problem.epsilon),
      domain(problem.domain),
      reaction(problem.reaction, "Problem/Reaction", Input::Range::NonNegative) {
  requireRange("Problem/Epsilon", epsilon, limits::smallestScale, limits::largestScale);
  for (const Axis axis : allAxes) {
    const double length = lengthOf(axis, domain);
    if (!(length >= limits::smallestScale && length <= limits::largestScale)) {
      throw InputError("Problem/Domain",
                       fmt::format("give x0 < x1 and y0 < y1, with lengths from {} to {}.",
                                   limits::smallestScale, limits::largestScale));
    }
  }
  for (const Side side : allSides) {
    const BoundaryCondition& condition = problem.boundary[side];
    kind[side] = condition.kind;
    robin[side] = {condition.kind == Kind::Robin ? condition.coefficient : 0.0,
                   parameterOf(side, "Robin Coefficient"), Input::Range::NonNegative};
  }
}

double Coefficients::layerWidth(Axis normal, Coordinate position) const {
  double least = reaction.constant().value_or(0);
  if (!reaction.constant()) {
    constexpr int cells = 64;
    const Axis tangent = other(normal);
    Coordinates along;
    for (int i = 0; i < cells; ++i) {
      along.emplace_back(positionOf(lowerSide(tangent), domain),
                         lengthOf(tangent, domain) * i / cells);
    }
    along.emplace_back(positionOf(upperSide(tangent), domain));
    const std::vector<double> values = reaction.sample(gridAcross(normal, {position}, along));
    least = *std::min_element(values.begin(), values.end());
  }
  return least > 0 ? epsilon / std::sqrt(least) : epsilon;
}

Loads::Loads(const Problem& problem, const Data& data) : source(sourceOf(problem, data.source)) {
  if (source.parameter() == exactParameter) exact = exactInput(problem.exact->u);
  for (const Side side : allSides) {
    boundary[side] = boundaryValueOf(problem, side, data.boundary[side]);
  }
}

std::vector<double> branchPoints(const Coefficients& coefficients, const Loads& loads, Axis axis,
                                 std::vector<double> points) {
  std::vector<const Input*> inputs{&coefficients.reaction, &loads.source};
  for (const Side side : sidesAcross(other(axis))) {
    inputs.insert(inputs.end(), {&coefficients.robin[side], &loads.boundary[side]});
  }
  for (const Input* input : inputs) {
    const std::vector<double> more = input->branchPoints(axis, coefficients.domain);
    points.insert(points.end(), more.begin(), more.end());
  }
  std::sort(points.begin(), points.end());
  const auto differByRounding = [](double a, double b) { return b - a <= 1e-15 * std::abs(b); };
  points.erase(std::unique(points.begin(), points.end(), differByRounding), points.end());
  return points;
}

Input exactInput(const Function& function) { return {required(function), exactParameter}; }

}  // namespace Stroma::detail
