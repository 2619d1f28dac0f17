#include "detail/Stroma_Events.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {
namespace {

/// The search for a switch tries so many stretches on the word of their bounds alone. Beyond those
/// it takes the bounds for overestimates, and follows only ends that differ.
constexpr int mostDoubtfulStretches = 400;
/// A switch is placed to this share of the time's resolution.
constexpr double shareOfResolution = 1e-3;
/// The argument of a table is followed in so many steps, a prime that no period divides.
constexpr int stepsOfArgument = 1021;
/// Patterns differ if a part of a formula has moved by one of so many parts of its range.
constexpr double levelsOfPattern = 16;
/// A term that is below this share of its largest value is off.
constexpr double shareWhenOff = 1e-3;

bool isTimeVariable(const Variable& variable) { return variable.kind == Variable::Kind::Time; }

}  // namespace

Events::Term::Term(Expression given, const Equations& equations)
    : expression(std::move(given)), search(expression) {
  const Rectangle& box = equations.domain().bounds();
  extent = {{box.x0, box.x1}, {box.y0, box.y1}};
  const std::vector<double> generic = equations.genericValues();
  for (const Variable& variable : variablesOf(expression)) {
    if (isTimeVariable(variable)) slotOfTime = extent.size();
    const double value = isTimeVariable(variable) ? 0 : generic[equations[0].fieldOf(variable)];
    extent.push_back({value, value});
  }
  std::vector<bool> usesTime;
  std::vector<bool> usesPlace;
  for (const Node& node : expression.nodes()) {
    bool time = node.operation == Operation::Unknown && isTimeVariable(node.variable);
    bool place = node.isAffine() && !node.isConstant();
    for (const NodeId operand : node.operands) {
      time = time || (operand != noNode && usesTime[operand]);
      place = place || (operand != noNode && usesPlace[operand]);
    }
    if (time && place) movers.push_back(static_cast<NodeId>(usesTime.size()));
    usesTime.push_back(time);
    usesPlace.push_back(place);
  }
}

Extent Events::Term::during(double from, double to, bool isAtPoint) const {
  Extent result = extent;
  result[slotOfTime] = {from, to};
  for (int axis = 0; isAtPoint && axis < 2; ++axis)
    result[axis].high = result[axis].low += std::pow(genericValue, axis + 1) * result[axis].width();
  return result;
}

std::pair<long, long> Events::Decider::branchesDuring(double from, double to) {
  const Bounds bounds = term.search.boundsOn(term.during(from, to)).back();
  const auto branchOf = [&](double value) {
    return std::upper_bound(levels.begin(), levels.end(), value) - levels.begin();
  };
  return {branchOf(bounds.low), branchOf(bounds.high)};
}

std::optional<double> Events::Decider::firstChange(double from, double to, double precision,
                                                   int& budget) {
  const auto first = branchesDuring(from, from);
  const bool endsDiffer = branchesDuring(to, to) != first;
  if (!endsDiffer && (branchesDuring(from, to) == first || --budget < 0)) return std::nullopt;
  const double middle = (from + to) / 2;
  if (to - from <= precision || middle == from || middle == to)
    return endsDiffer ? std::optional(to) : std::nullopt;
  const std::optional<double> early = firstChange(from, middle, precision, budget);
  return early ? early : firstChange(middle, to, precision, budget);
}

Events::Events(const Evolution& evolution, double start, double end) : start_(start), end_(end) {
  for (const Function& function : evolution.termsInTime()) {
    for (const Formula& formula : function.formulas()) {
      const std::vector<Variable> variables = variablesOf(formula.expression());
      if (std::none_of(variables.begin(), variables.end(), isTimeVariable)) continue;
      Term& term = terms_.emplace_back(formula.expression(), evolution.first());
      term.overRun = term.search.boundsOn(term.during(start, end));
      for (const Branch& branch : branchesOf(term.expression)) {
        const std::vector<Variable> used = variablesOf(branch.decider);
        if (used.size() == 1 && isTimeVariable(used[0]))
          deciders_.emplace_back(branch, evolution.first());
      }
    }
  }
}

std::optional<Switch> Events::firstSwitch(double from, double to) {
  std::optional<Switch> first;
  for (Decider& decider : deciders_) {
    int budget = mostDoubtfulStretches;
    if (const std::optional<double> time = decider.firstChange(
            from, first ? first->time : to, shareOfResolution * resolutionAt(from, start_), budget))
      first = {*time, false};
  }
  if (!first) return first;
  const double margin = resolutionAt(first->time, start_);
  const double before = first->time - margin;
  const double after = first->time + margin;
  first->mayJump = std::any_of(deciders_.begin(), deciders_.end(), [&](Decider& decider) {
    return decider.mayJump &&
           decider.branchesDuring(before, before) != decider.branchesDuring(after, after);
  });
  return first;
}

// A wave that travels has the same extremes at all times, and shows only at a point.
std::optional<Pulse> Events::hiddenPulse(double from, double to, double negligible) {
  for (Term& term : terms_) {
    const double size = term.overRun.back().magnitude();
    for (const bool isAtPoint : {false, true}) {
      if (isAtPoint && term.movers.empty()) continue;
      if (const std::optional<Excursion> found = term.search.between(
              term.during(from, from, isAtPoint), term.during(to, to, isAtPoint),
              std::isfinite(size) ? negligible * size : 0))
        return Pulse{from + found->place * (to - from), found->width * (to - from)};
    }
  }
  return std::nullopt;
}

std::vector<Ripple> Events::ripples() const {
  std::vector<Ripple> found;
  for (const Term& term : terms_) {
    NodeInspector inspector(term.expression);
    for (const Node& node : term.expression.nodes()) {
      if (!node.table || node.table->ripple() == 0) continue;
      const auto argumentAt = [&](int step) {
        const double time = start_ + (end_ - start_) * step / stepsOfArgument;
        return inspector.boundsOn(term.during(time, time, true), node.operands[0])[node.operands[0]]
            .low;
      };
      double travel = 0;
      for (int step = 0; step < stepsOfArgument; ++step)
        travel += std::abs(argumentAt(step + 1) - argumentAt(step));
      if (travel > 0)
        found.push_back({node.table->ripple(), (end_ - start_) * node.table->gap() / travel});
    }
  }
  return found;
}

std::vector<int> Events::patternAt(double time) {
  std::vector<int> pattern;
  for (Term& term : terms_) {
    const std::vector<Bounds>& now = term.search.boundsOn(term.during(time, time));
    pattern.push_back(now.back().magnitude() > shareWhenOff * term.overRun.back().magnitude() ? 1
                                                                                              : 0);
    for (const NodeId node : term.movers) {
      const double share = now[node].high / term.overRun[node].magnitude();
      pattern.push_back(
          std::abs(share) <= 1 ? static_cast<int>(std::lround(levelsOfPattern * share)) : 0);
    }
  }
  return pattern;
}

}  // namespace Stroma::detail
