#include "detail/Stroma_Evolution.hpp"

#include "Stroma_Error.hpp"
#include "detail/Stroma_Algebra.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Tangent.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

namespace Stroma::detail {

namespace {

/// Switches are searched for in so many steps, and then in more until no new ones turn up.
constexpr int fewestSwitchSteps = 1021;
constexpr int mostSwitchSteps = 1 << 21;

/// Times that differ by less than this share of their size do so by round-off.
constexpr double sameTime = 1e-14;

/// Pulses are searched for at so many points of the domain.
constexpr std::size_t pulseSpots = 3;

bool areSameTime(double a, double b) { return std::abs(a - b) <= sameTime * std::abs(b); }

std::vector<double> branchTimes(const Expression& ofTime, double from, double to) {
  const auto path = [](const Coordinates& times) { return Sites{times, {0.0}}; };
  std::vector<double> times = branchPoints(ofTime, path, from, to, fewestSwitchSteps);
  for (int steps = 8 * fewestSwitchSteps + 1; steps < mostSwitchSteps; steps = 8 * steps + 1) {
    std::vector<double> more = branchPoints(ofTime, path, from, to, steps);
    if (more.size() <= times.size()) break;
    times = std::move(more);
  }
  std::sort(times.begin(), times.end());
  return times;
}

Function initialValueOf(const Statement& statement, const GivenRegion& region, double start) {
  const std::optional<ExactSolution>& exact = statement.exact[statement.field];
  return (region.initial.function ? region.initial.function : exact ? exact->u : 0.0).at(start);
}

}  // namespace

Evolution::Evolution(const Problem& problem, double start)
    : statements_(statementsOf(problem)), start_(start), first_(statementsAt(start), true) {
  for (const Statement& statement : statements_) {
    if (const std::optional<ExactSolution>& exact = statement.exact[statement.field];
        exact && exact->u.usesTime())
      exactInput(exact->ut, statement.list);
  }
  listTerms();
}

void Evolution::listTerms() {
  terms_.clear();
  for (const Statement& statement : statements_) {
    for (const Function& term : statement.termsInTime(operatorUsesTime_)) terms_.push_back(term);
  }
}

std::vector<Statement> Evolution::statementsAt(double time) const {
  std::vector<Statement> later;
  later.reserve(statements_.size());
  for (const Statement& statement : statements_) later.push_back(statement.at(time));
  return later;
}

Equations Evolution::at(double time) const {
  return usesTime() ? first_.restated(statementsAt(time)) : first_;
}

Equations Evolution::stepped(double length, double time) const {
  std::vector<Statement> statements = statementsAt(time);
  for (Statement& statement : statements) {
    for (std::size_t i = 0; i < statement.regions.size(); ++i) {
      GivenRegion& region = statement.regions[i];
      Function capacity = std::exchange(region.capacity.function, 0.0);
      if (capacity.usesFields())
        capacity = Formula(substituted(capacity.formula()->expression(),
                                       typicalBut({}, statement.fields, first_.typical())));
      const Function initial = region.initial.function =
          initialValueOf(statement, statements_[statement.field].regions[i], start_);
      // A callable cannot join a formula in the fields, and is then left to refinement.
      const auto add = [](Function& term, const Function& more) {
        if (!term.usesFields() || more.formula()) term = plus(term, more);
      };
      add(region.reaction.function, capacity * (1 / length));
      if (!region.source.function && statement.exact[statement.field]) continue;
      if (!region.source.function) region.source = {0.0, region.initial.parameter};
      add(region.source.function, capacity * initial * (1 / length));
    }
  }
  return {statements, true};
}

std::vector<Input> Evolution::initialValues(int field) const {
  std::vector<Input> values;
  for (const GivenRegion& region : statements_[field].regions)
    values.emplace_back(initialValueOf(statements_[field], region, start_),
                        region.initial.parameter);
  return values;
}

bool Evolution::hidesEvents() const {
  return std::any_of(terms_.begin(), terms_.end(),
                     [](const Function& term) { return !Input(term, "").isKnown(); });
}

// An edge that moves passes two points at different times, and is no switch.
std::vector<double> Evolution::switches(double from, double to) const {
  const Rectangle& box = first_.domain().bounds();
  std::vector<double> found;
  for (const Function& term : terms_) {
    for (const Formula& formula : term.formulas()) {
      const auto timesAt = [&](double x, double y) {
        return branchTimes(alongTime(formula.expression(), box.x0 + x * (box.x1 - box.x0),
                                     box.y0 + y * (box.y1 - box.y0)),
                           from, to);
      };
      const std::vector<double> there = timesAt(genericValue / 2, genericValue * genericValue / 2);
      for (const double time : timesAt(genericValue, std::sqrt(genericValue))) {
        const auto next =
            std::lower_bound(there.begin(), there.end(), time - sameTime * std::abs(time));
        if (next != there.end() && areSameTime(*next, time)) found.push_back(time);
      }
    }
  }
  std::sort(found.begin(), found.end());
  found.erase(std::unique(found.begin(), found.end(), areSameTime), found.end());
  return found;
}

std::vector<Pulse> Evolution::pulses(double from, double to) const {
  const std::vector<Spot> spots = spotsOf(first_.domain());
  std::vector<Pulse> found;
  for (std::size_t k = 0; k < pulseSpots; ++k) {
    const Planar point = planar(spots[k * (spots.size() - 1) / (pulseSpots - 1)].point);
    for (const Function& term : terms_) {
      for (const Formula& formula : term.formulas()) {
        for (const Spike& spike : findSpikes(
                 alongTime(formula.expression(), point.real(), point.imag()), {{from, to, 0, 0}}))
          found.push_back({spike.summit[Axis::X], spike.upper[Axis::X] - spike.lower[Axis::X]});
      }
    }
  }
  return found;
}

std::vector<Ripple> Evolution::ripples(double from, double to) const {
  const Planar point = planar(middleOf(first_.domain(), 0));
  Coordinates times;
  for (int step = 0; step <= fewestSwitchSteps; ++step)
    times.emplace_back(from + (to - from) * step / fewestSwitchSteps);
  std::vector<Ripple> found;
  for (const Function& term : terms_) {
    for (const Formula& formula : term.formulas()) {
      const Expression ofTime = alongTime(formula.expression(), point.real(), point.imag());
      for (const Node& node : ofTime.nodes()) {
        if (!node.table) continue;
        std::vector<double> arguments(times.size());
        evaluate(ofTime.extract(node.operands[0]), times, {0.0}, arguments.data());
        double travel = 0;
        for (std::size_t i = 1; i < arguments.size(); ++i)
          travel += std::abs(arguments[i] - arguments[i - 1]);
        found.push_back({node.table->ripple(), (to - from) * node.table->gap() / travel});
      }
    }
  }
  return found;
}

void Evolution::replace(const Data& data) {
  Statement statement = statements_[0];
  const auto put = [](Given& given, const Function& replacement) {
    if (!replacement) return;
    requireReplaceable(given, replacement);
    given.function = replacement;
  };
  for (GivenRegion& region : statement.regions) put(region.source, data.source);
  const std::vector<Function> values = replacementsOf(data, *statement.domain);
  for (std::size_t i = 0; i < values.size(); ++i) put(statement.walls[i].value, values[i]);
  statements_[0] = statement;
  first_ = first_.restated(statementsAt(start_));
  listTerms();
}

std::vector<double> outputTimes(const TimeOptions& options) {
  if (!std::isfinite(options.start)) throw InputError("Time/Start", "it must be finite.");
  const double end = options.end.value();
  const auto follows = [&](double time) {
    return time - options.start >=
           std::max(limits::smallestScale, limits::shortestTime * std::abs(options.start));
  };
  if (!follows(end) || !(end - options.start <= limits::largestScale))
    throw InputError(
        "Time/End",
        fmt::format("it must lie after Time/Start = {}, by {:g} to {:g}, and by {:g} of its size.",
                    options.start, limits::smallestScale, limits::largestScale,
                    limits::shortestTime));
  std::vector<double> times = options.outputs;
  for (const double time : times) {
    if (!follows(time) || time > end)
      throw InputError(
          "Time/Outputs",
          fmt::format("{} must lie after Time/Start = {}, and not after Time/End = {}.", time,
                      options.start, end));
  }
  times.push_back(end);
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

Equations equationsOf(const Problem& problem, const TimeOptions& options) {
  if (!options.end) return Equations(problem);
  const double first = outputTimes(options).front();
  return Evolution(problem, options.start).at(first);
}

}  // namespace Stroma::detail
