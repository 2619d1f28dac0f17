#include "detail/Stroma_Evolution.hpp"

#include "Stroma_Error.hpp"
#include "detail/Stroma_Algebra.hpp"
#include "detail/Stroma_Antiderivative.hpp"
#include "detail/Stroma_Binding.hpp"
#include "detail/Stroma_GivenWalls.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Tangent.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <limits>

namespace Stroma::detail {

namespace {

/// A time that is summed from a thousand steps is off by this share of the time since the start.
constexpr double roundOffInElapsed = 1e-13;
/// A clock time, and a formula in it, are off by this share of its size.
constexpr double roundOffInClock = 4 * std::numeric_limits<double>::epsilon();

/// A pole of a storage is looked for down to this share of the field's size.
constexpr double nearZero = 1e-12;

Function initialValueOf(const Statement& statement, const GivenRegion& region, double start) {
  const std::optional<ExactSolution>& exact = statement.exact[statement.field];
  return (region.initialValue.function ? region.initialValue.function
          : exact                      ? exact->u
                                       : 0.0)
      .at(start);
}

/// ∂s/∂t, by the chain rule.
Function rateOf(const Function& storage) {
  const Expression s = storage.formula()->expression();
  Expression rate = expressionOf(0);
  for (const Variable& variable : variablesOf(s))
    rate = rate + differentiate(s, variable) *
                      (variable.kind == Variable::Kind::Time
                           ? expressionOf(1)
                           : expressionOf({variable.field, Variable::Kind::Rate}));
  return Formula(rate);
}

std::vector<Statement> withStorageRates(std::vector<Statement> statements) {
  for (Statement& statement : statements) {
    for (GivenRegion& region : statement.regions) {
      if (region.storage.function && statement.exact[statement.field])
        region.storageRate.function = rateOf(region.storage.function);
    }
  }
  return statements;
}

/// Whether a storage rises from 0 on, but has a pole or no value just below, as isotherms do. The
/// other fields are at these values.
bool breaksBelowZero(const Expression& storage, const Variable& own, const Substitution& others,
                     double size, const Point& point) {
  const auto at = [&](double u) {
    const Expression there = substituted(
        storage, [&](const Variable& variable) { return variable == own ? u : others(variable); });
    return Formula(there)(point.x, point.y);
  };
  if (!(at(0) < at(size))) return false;
  for (double depth = size; depth > nearZero * size; depth /= 2) {
    if (!(at(-depth) <= at(-depth / 2))) return true;
  }
  return false;
}

/// Below 0 it is then turned about its value at 0. Newton's method and a coarse element stray
/// there.
Expression continuedBelowZero(const Expression& storage, const Variable& own) {
  Expression graph;
  const NodeId u = graph.unknown(own);
  const auto at = [&](NodeId value) {
    return graph.include(storage, [&](const Variable& variable) {
      return variable == own ? value : graph.unknown(variable);
    });
  };
  const NodeId atZero = at(graph.constant(0));
  const NodeId rise = graph.apply(Operation::Subtract, at(graph.apply(Operation::Abs, u)), atZero);
  const NodeId side =
      graph.apply(Operation::Select, graph.apply(Operation::Less, u, graph.constant(0)),
                  graph.constant(-1), graph.constant(1));
  return graph.extract(
      graph.apply(Operation::Add, atZero, graph.apply(Operation::Multiply, side, rise)));
}

}  // namespace

Evolution::Evolution(const Problem& problem, double start, double tolerance)
    : statements_(withStorageRates(statementsOf(problem))),
      start_(start),
      first_(statementsAt(start), true) {
  for (const Statement& statement : statements_) {
    if (const std::optional<ExactSolution>& exact = statement.exact[statement.field];
        exact && exact->u.usesTime())
      exactInput(exact->ut, statement.list);
  }
  for (Statement& statement : statements_) {
    for (GivenRegion& region : statement.regions) {
      if (region.lacksStart() && !statement.exact[statement.field])
        region.initialValue.function = first_.typical()[statement.field];
    }
  }
  continueStorages();
  integrateCapacities(tolerance);
  if (!problem.unknowns.empty()) takeUnknowns(problem);
  first_ = first_.restated(statementsAt(start_));
  if (!problem_) potential_ = Kirchhoff::of(first_, statements_[0], tolerance);
  if (potential_)
    firstOfPotential_.emplace(std::vector{potential_->restated(*first_[0].given)}, true);
  listTerms();
}

void Evolution::takeUnknowns(const Problem& problem) {
  problem_ = std::make_shared<const Problem>(problem);
  first_.unknownsMoveOperator = movesOperator(problem, namesOfUnknowns(problem));
  // What is stored has been made over, and stays as it is.
  std::vector<double> others = startsOf(problem);
  entries(others) += genericValue * (1 + entries(others).abs());
  const std::array both{statementsOf(problem), statementsOf(problem, others)};
  for (int field = 0; field < fields(); ++field) {
    for (std::size_t k = 0; k < statements_[field].regions.size(); ++k) {
      const auto sampleOf = [&](int which) {
        const GivenRegion& region = both[which][field].regions[k];
        const Function& given =
            (region.storage.function ? region.storage : region.capacity).function;
        const Point middle = middleOf(*statements_[0].domain, 0);
        return Formula(substituted(given.formula()->expression(), [](const Variable&) {
          return genericValue;
        }))(middle.x, middle.y);
      };
      const Given& storage = statements_[field].regions[k].storage;
      if (storage.function && std::abs(sampleOf(0) - sampleOf(1)) > 0)
        throw InputError(storage.parameter, "what is stored may not depend on an unknown.");
    }
  }
}

void Evolution::continueStorages() {
  for (Statement& statement : statements_) {
    const Variable own{statement.name()};
    const Substitution typical = typicalBut(own, statement.fields, first_.typical());
    const auto others = [&](const Variable& variable) {
      return variable.kind == Variable::Kind::Time ? start_ : typical(variable);
    };
    const double size = first_.sizes()[statement.field];
    // The range of its data is centred on the typical value, and reaches to the size.
    if (2 * first_.typical()[statement.field] < size && first_.typical()[statement.field] != 0)
      continue;
    for (GivenRegion& region : statement.regions) {
      Function& storage = region.storage.function;
      if (storage.usesFields() && breaksBelowZero(storage.formula()->expression(), own, others,
                                                  size, middleOf(*statement.domain, 0)))
        storage = Formula(continuedBelowZero(storage.formula()->expression(), own));
    }
  }
}

void Evolution::integrateCapacities(double tolerance) {
  for (Statement& statement : statements_) {
    const Variable own{statement.name()};
    for (GivenRegion& region : statement.regions) {
      if (region.storage.function || !region.capacity.function.usesFields()) continue;
      const Expression capacity = region.capacity.function.formula()->expression();
      if (!dependsOnlyOn(capacity, own)) continue;
      const Antiderivative integral(capacity, {first_.typical()[statement.field],
                                               first_.sizes()[statement.field], tolerance, false});
      if (!integral.isComplete()) continue;
      region.storage = {Formula(through(integral.table(), expressionOf(own))),
                        region.capacity.parameter};
      region.storageRate.function =
          Formula(capacity * expressionOf({own.field, Variable::Kind::Rate}));
    }
  }
}

void Evolution::listTerms() {
  terms_.clear();
  jumpsOfSources_ = {};
  for (const Statement& statement : statements_) {
    for (const GivenRegion& region : statement.regions) jumpsOfSources_.add(region.source.function);
    for (const Function& term : statement.termsInTime()) terms_.push_back(term);
    statement.addMotion(potential_.has_value(), motion_);
  }
  // A wall that is renewed has unknowns for all fields.
  if (motion_.isAnywhere() && !first_.coupling().meetAtWalls()) motion_.isInside = true;
}

std::vector<Statement> Evolution::statementsAt(double time) const {
  std::vector<Statement> later;
  later.reserve(statements_.size());
  for (const Statement& statement : statements_) later.push_back(statement.at(time));
  return later;
}

Equations Evolution::at(double time) const {
  Equations equations = usesTime() || !statements_[0].quantities.empty()
                            ? first_.restated(statementsAt(time))
                            : first_;
  if (problem_) {
    equations.restate = [problem = problem_,
                         own = std::make_shared<const std::vector<Statement>>(statements_),
                         time](const std::vector<double>& values) {
      std::vector<Statement> statements = statementsOf(*problem, values);
      for (Statement& statement : statements) {
        for (std::size_t k = 0; k < statement.regions.size(); ++k) {
          statement.regions[k].storage = (*own)[statement.field].regions[k].storage;
          statement.regions[k].storageRate = (*own)[statement.field].regions[k].storageRate;
        }
        statement = statement.at(time);
      }
      return statements;
    };
  }
  equations.motion = motion_;
  equations.jumpsOfSources = jumpsOfSources_;
  return equations;
}

Equations Evolution::solvedAt(double time) const {
  if (!potential_) return at(time);
  Equations equations =
      firstOfPotential_->restated({potential_->restated(statements_[0].at(time))});
  equations.motion = motion_;
  equations.jumpsOfSources = jumpsOfSources_;
  return equations;
}

Equations Evolution::stepped(double length, double time) const {
  std::vector<Statement> statements = statementsAt(time);
  for (Statement& statement : statements) {
    for (std::size_t i = 0; i < statement.regions.size(); ++i) {
      GivenRegion& region = statement.regions[i];
      Function capacity = std::exchange(region.capacity.function, 0.0);
      if (const Function storage = std::exchange(region.storage.function, {}))
        capacity =
            Formula(differentiate(storage.formula()->expression(), Variable{statement.name()}));
      if (capacity.usesFields())
        capacity = Formula(substituted(capacity.formula()->expression(),
                                       typicalBut({}, statement.fields, first_.typical())));
      const Function initial = region.initialValue.function =
          initialValueOf(statement, statements_[statement.field].regions[i], start_);
      // A callable cannot join a formula in the fields, and is then left to refinement.
      const auto add = [](Function& term, const Function& more) {
        if (!term.usesFields() || more.formula()) term = plus(term, more);
      };
      add(region.reaction.function, capacity * (1 / length));
      if (!region.source.function && statement.exact[statement.field]) continue;
      if (!region.source.function) region.source = {0.0, region.initialValue.parameter};
      add(region.source.function, capacity * initial * (1 / length));
    }
  }
  return {statements, true};
}

std::vector<Input> Evolution::initialValues(int field) const {
  std::vector<Input> values;
  for (const GivenRegion& region : statements_[field].regions)
    values.emplace_back(initialValueOf(statements_[field], region, start_),
                        region.initialValue.parameter);
  return values;
}

bool Evolution::hidesEvents() const {
  return std::any_of(terms_.begin(), terms_.end(),
                     [](const Function& term) { return !Input(term, "").isKnown(); });
}

std::vector<Supply> Evolution::supplies() const {
  std::vector<Supply> all;
  for (const Statement& statement : statements_) {
    if (statement.flowPart == FlowPart::Pressure) continue;
    const auto add = [&](int region, int boundary, Function amount) {
      if (amount.usesFields()) amount = Formula(partFreeOfFields(amount.formula()->expression()));
      if (amount.usesTime()) all.push_back({statement.field, region, boundary, amount});
    };
    for (std::size_t i = 0; i < statement.regions.size(); ++i)
      add(static_cast<int>(i), none, statement.regions[i].source.function);
    for (std::size_t i = 0; i < statement.walls.size(); ++i) {
      if (statement.walls[i].kind != BoundaryCondition::Kind::Dirichlet &&
          !statement.domain->regionsAt(static_cast<int>(i)))
        add(none, static_cast<int>(i), statement.walls[i].value.function);
    }
  }
  return all;
}

void Evolution::replace(const Data& data) {
  if (problem_ || first_.flow()) at(start_).loads(data);  // which may refuse them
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

double resolutionAt(double time, double start) {
  return roundOffInElapsed * std::abs(time - start) + roundOffInClock * std::abs(time);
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
  const auto areSame = [&](double a, double b) {
    return std::abs(a - b) <= resolutionAt(b, options.start);
  };
  for (double& time : times) {
    time = areSame(time, end) ? end : areSame(time, options.start) ? options.start : time;
    if (!(follows(time) || time == options.start) || time > end)
      throw InputError("Time/Outputs", fmt::format("{} must be Time/Start = {} or lie after it, by "
                                                   "{:g} of its size, and not after Time/End = {}.",
                                                   time, options.start, limits::shortestTime, end));
  }
  times.push_back(end);
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end(), areSame), times.end());
  return times;
}

Equations equationsOf(const Problem& problem, const TimeOptions& options) {
  if (!options.end) return Equations(problem);
  const std::vector<double> times = outputTimes(options);
  return Evolution(problem, options.start)
      .at(*std::upper_bound(times.begin(), times.end(), options.start));
}

}  // namespace Stroma::detail
