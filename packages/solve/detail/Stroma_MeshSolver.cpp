#include "detail/Stroma_MeshSolver.hpp"

#include <cmath>
#include <limits>
#include <utility>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Conforming.hpp"
#include "detail/Stroma_Meter.hpp"
#include "detail/Stroma_Newton.hpp"
#include "detail/Stroma_NonlinearState.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_SolverWarnings.hpp"
#include "detail/Stroma_Stability.hpp"
#include "detail/Stroma_Stopwatch.hpp"
#include "detail/Stroma_Timing.hpp"
#include "detail/Stroma_Transfer.hpp"
#include "detail/Stroma_Validation.hpp"

namespace Stroma::detail {
namespace {

/// Without Tensor's eigenproblems, the Galerkin guess pays up to so many modes along an axis.
constexpr double longestGuessedAxis = 400;
/// It also needs an axis of at most so many times the modes of a square mesh.
constexpr double guessedAspect = 1.5;
/// Below this tolerance, the round-off of the Galerkin guess shows.
constexpr double roundOffInGuess = 1e-11;
/// So many steps of CG take that round-off out.
constexpr int smoothingSteps = 4;
/// Below this tolerance, CG with Tensor restarts early.
constexpr double driftingTolerance = 1e-10;

/// The true residual may exceed the tolerance by this factor before a restart is worth its cost.
constexpr double drift = 10;

/// The drift is proportional to the first residual, which boundary data make huge on tiny elements.
/// Tensor loses nothing by a restart, so it takes one at this tolerance, before steps are wasted.
constexpr double earlyTolerance = 1e-5;

/// A true residual that restarts do not lower is accepted as round-off up to this size.
constexpr double roundOffLimit = 1e-8;

/// Newton's steps are solved for to four digits, so its last goes well below this.
constexpr double tightestNewton = 1e-10;
/// A fixed mesh rounds a cusp this little, if it can.
constexpr double narrowestRadius = 1e-8;
/// An unfinished Newton solve still shows where to refine, up to this error.
constexpr double refinableDoubt = 0.3;

/// Several fields are solved for again, at most so many times, while one differs by this factor
/// from the size that it was weighed with.
constexpr int mostRescalings = 5;
constexpr double toleratedSize = 30;

/// Zero data have the solution 0, which no iteration reaches to a relative tolerance.
bool isZero(const Form& form, const ProjectedLoads& loads) {
  return maxOverRanks(form.layout().comm(), std::max(largestMagnitude(loads.source),
                                                     largestMagnitude(loads.walls))) == 0 &&
         !form.equations().hasLaws();
}

/// A wall bears the momentum that leaves through it. About an axis, the radial parts cancel.
void addForces(int vx, const Patchwork& domain, Result& result) {
  for (const std::string& name : domain.boundaries().names()) {
    const auto outflowOf = [&](int field) { return 0 - result.fields[field].influxes.at(name); };
    result.forces[name] = {domain.symmetryAxis() == Axis::Y ? 0 : outflowOf(vx),
                           domain.symmetryAxis() == Axis::X ? 0 : outflowOf(vx + 1)};
    result.outflows[name] = outflowOf(vx + 2);
  }
}

}  // namespace

void adopt(const Form& form, const ProjectedLoads& loads, std::vector<double> x, Result& result,
           const Statement* questions) {
  const Layout& layout = form.layout();
  result.quantities =
      Meter(questions != nullptr ? *questions : *form.coefficients(0).given, form, loads, x).all();
  const std::vector<Form::Fluxes> fluxes = form.fluxes(x.data(), loads);
  for (int part = 0; part < static_cast<int>(fluxes[0].slopes.size()); ++part) {
    if (const std::optional<Side> side = layout.patchwork().sideOf(part))
      result.flux[*side] = fluxes[0].slopes[part];
  }
  result.elementResiduals.clear();
  for (const Form::Audit& audit : form.audit(x.data(), loads))
    result.elementResiduals.push_back(audit.residual);
  std::vector<double> functional{entries(result.elementResiduals).square().sum()};
  sumOverRanks(layout.comm(), functional);
  result.residual = std::sqrt(functional[0]);

  result.fields.clear();
  for (const Field& field : split(form.sharedLayout(), form.fields(), std::move(x))) {
    const auto number = static_cast<int>(result.fields.size());
    std::vector<bool> absences;
    for (const Material& material : form.coefficients(number).materials)
      absences.push_back(material.isAbsent());
    FieldResult& entry = result.fields.emplace_back(FieldResult{
        form.coefficients(number).name(), {form.sharedLayout(), field.coefficients(), absences}});
    for (const Group& boundary : layout.patchwork().boundaries().groups) {
      entry.fluxes[boundary.name] = boundary.sum(fluxes[number].slopes);
      // A pressure does not diffuse, so the faces say nothing of its slope.
      if (form.coefficients(number).isPressure())
        entry.fluxes[boundary.name] = entry.field.flux(boundary.name);
      entry.influxes[boundary.name] = boundary.sum(fluxes[number].influxes);
    }
  }
  result.field = result.fields[0].field;
  result.fluxes = result.fields[0].fluxes;
  result.influxes = result.fields[0].influxes;
  if (const std::optional<int> vx = form.equations().flow())
    addForces(*vx, layout.patchwork(), result);
}

Guess guessOf(const Form& form, const std::vector<double>& x) {
  return {split(form.sharedLayout(), form.fields(), x),
          {x.data() + form.size(), x.data() + x.size()}};
}

Result unsolved(const Equations& equations, const Mesh& mesh, const Comm& comm) {
  const auto layout = std::make_shared<const Layout>(fitted(mesh, equations.domain()), comm);
  Result result{Field(layout, std::vector<double>(layout->localSize()))};
  result.elementResiduals.resize(layout->elements().size());
  for (const std::string& name : layout->patchwork().boundaries().names())
    result.fluxes[name] = result.influxes[name] = 0;
  for (const Coefficients& field : equations)
    result.fields.push_back({field.name(), result.field, {}, result.fluxes, result.influxes});
  for (const Quantity& quantity : equations[0].given->quantities)
    result.quantities.push_back({quantity.name});
  for (const Unknown& unknown : equations[0].given->unknowns)
    result.quantities.push_back({unknown.name, unknown.start.value()});
  return result;
}

std::vector<Field> fieldsOf(const Result& result) {
  std::vector<Field> fields;
  for (const FieldResult& entry : result.fields) fields.push_back(entry.field);
  return fields;
}

MeshSolver::MeshSolver(Equations equations, const Mesh& mesh, const Comm& comm,
                       const SolverOptions& options, const std::vector<double>& sizes)
    : options_(validated(options)),
      equations_(std::move(equations)),
      sizes_(sizes.empty() ? equations_.sizes() : sizes),
      layout_(std::make_shared<const Layout>(fitted(mesh, equations_.domain()), comm)),
      corrector_(layout_, options_) {
  equations_.pinsLevel = true;
  if (options_.conforming) requireConformable(layout_->cells());
  if (!equations_.isNonlinear()) corrector_.linearise(equations_, {nullptr, nullptr, sizes_});
  setupSeconds_ = sinceStart_.seconds();
  report(Progress::Stage::SetUp);
}

std::vector<double> MeshSolver::withGuess(std::vector<double> x, const Guess& guess) const {
  if (guess.firstField + static_cast<int>(guess.fields.size()) > equations_.size())
    throw InputError("the guess has more fields than the problem.");
  const std::vector<double> known = joined(guess.fields, *layout_, transfer);
  std::copy(known.begin(), known.end(), x.data() + guess.firstField * layout_->localSize());
  // What a pressure was at the apex of a fan would swamp the smaller elements there.
  for (const Element& element : layout_->elements()) {
    if (equations_.flow() && layout_->patchwork().fanOf(layout_->cellOf(element).patch) != nullptr)
      std::fill_n(&x[(equations_.size() - 1) * layout_->localSize() + element.offset],
                  element.size(), 0.0);
  }
  return x;
}

std::vector<double> MeshSolver::startFor(const ProjectedLoads& loads, const Guess& guess,
                                         Result& result) {
  if (!guess.isEmpty() && !isZero(*form(), loads))
    return withGuess(std::vector<double>(form()->size()), guess);
  // Whoever names a preconditioner wants to see it work.
  const Mesh& mesh = layout_->mesh();
  const bool repays =
      suitsTensor(equations_[0], mesh) && options_.method == Method::CG &&
      findName(options_.preconditioner, {"Automatic"}) &&
      (krylov().preconditionerName() == "Tensor" ||
       (static_cast<double>(std::max(modesOf(mesh[Axis::X]), modesOf(mesh[Axis::Y]))) <
        std::min(longestGuessedAxis, guessedAspect * std::sqrt(mesh.unknowns()))));
  if (repays && !galerkin_) galerkin_ = Galerkin::of(krylov().form());
  if (!galerkin_) return std::vector<double>(form()->size());
  std::vector<double> x = galerkin_->solve(loads);
  if (options_.tolerance < roundOffInGuess) result.iterations += smooth(loads, x);
  return x;
}

// Transforms of whole axes leave round-off in the upper modes, and derivatives amplify it.
int MeshSolver::smooth(const ProjectedLoads& loads, std::vector<double>& x) {
  const int steps = std::min(smoothingSteps, options_.maximumIterations);
  const bool hasElement = krylov().preconditionerName() == "Element";
  if (!hasElement && !smoother_) {
    SolverOptions options;
    options.preconditioner = "Element";
    smoother_.emplace(krylov().sharedForm(), options);
  }
  Residual r = krylov().residualOf(*form(), x.data(), loads);
  const IterationReport taken = (hasElement ? krylov() : *smoother_).correct(r, {0, 1, steps});
  entries(x) += entries(r.values);
  return taken.iterations;
}

Result MeshSolver::solve(const Data& data, const Guess& guess) {
  const Timing timing("solve");
  const Stopwatch stopwatch;
  const Layout& layout = *layout_;
  Result result{Field(layout_, {})};
  const std::vector<Loads> given = equations_.loads(data);
  std::vector<double> x;
  ProjectedLoads loads;
  if (equations_.isNonlinear()) {
    const bool isWhole = static_cast<int>(guess.fields.size()) == equations_.size();
    x = isWhole ? std::vector<double>(equations_.size() * layout.localSize())
                : firstGuess(equations_, given, layout);
    if (!guess.isEmpty()) x = withGuess(std::move(x), guess);
    if (equations_.unknowns() > 0 && !isWhole) {
      // Their own equations may have no slope until the fields have a shape.
      Corrector frozen(layout_, options_);
      std::vector<double> shaped = x;
      iterateNonlinear(frozen, equations_.frozen(), given, shaped, result);
      if (result.converged) x = std::move(shaped);
      result.warnings.clear();
    }
    const std::vector<double> start =
        guess.unknowns.empty() ? equations_.valuesOfUnknowns() : guess.unknowns;
    x.insert(x.end(), start.begin(), start.begin() + equations_.unknowns());
    iterateNonlinear(corrector_, equations_, given, x, result);
    unknowns_.assign(x.end() - equations_.unknowns(), x.end());
    describeMethod(result);
    loads = corrector_.loads();
  } else {
    loads = solveLinear(given, guess, x, result);
  }
  for (int field = 0; options_.conforming && field < equations_.size(); ++field)
    makeConforming(layout, x.data() + form()->offsetOf(field));
  result.seconds = {std::exchange(setupSeconds_, 0), stopwatch.seconds()};
  adopt(*form(), loads, std::move(x), result);
  result.work = corrector_.takeWork();
  warnOfMethod(equations_, options_, result);
  return result;
}

void MeshSolver::describeMethod(Result& result) const {
  result.method = options_.method == Method::Direct ? "Direct"
                  : krylov().usesGmres()            ? "GMRES"
                                                    : "CG";
  result.preconditioner = krylov().preconditionerName();
  for (const std::string& warning : unreadBelosParameters(options_.belos, krylov().usesGmres()))
    result.warnings.push_back(warning);
}

ProjectedLoads MeshSolver::solveLinear(const std::vector<Loads>& given, const Guess& guess,
                                       std::vector<double>& x, Result& result) {
  for (int pass = 0;; ++pass) {
    result.warnings.clear();
    describeMethod(result);
    ProjectedLoads loads = form()->project(given);
    if (pass == 0) x = startFor(loads, guess, result);
    const Deflation deflation(*form(), given, [&](Residual& r) {
      krylov().correct(r, {options_.tolerance, 1, options_.maximumIterations});
    });
    iterate(loads, deflation, x, result);
    if (equations_.size() == 1 || pass == mostRescalings) return loads;

    // Only the ratios of the sizes matter.
    const std::vector<double> found = sizesOf(equations_, *layout_, x, sizes_);
    const Eigen::ArrayXd ratios = entries(found) / entries(sizes_);
    if (ratios.maxCoeff() < toleratedSize * ratios.minCoeff()) return loads;
    corrector_.linearise(equations_, {nullptr, nullptr, sizes_ = found});
    result.iterations = 0;
  }
}

// The residual that CG updates drifts from the true one on graded meshes, so the true one has the
// last word, and the iteration restarts from it for as long as that helps.
void MeshSolver::iterate(const ProjectedLoads& loads, const Deflation& deflation,
                         std::vector<double>& x, Result& result) const {
  const Form& form = krylov().form();
  const auto observer = [&](int iteration, double measure) {
    report(Progress::Stage::Iteration, result.iterations + iteration, measure);
  };
  // Constraints push on a constant mode's pin, and only its level shows that this is in order.
  const auto measured = [&](const Residual& r) {
    std::vector<double> z = krylov().preconditioned(r);
    if (krylov().holdsBalances()) deflation.settle(x, z);
    return form.magnitude(z);
  };
  double previous = std::numeric_limits<double>::infinity();
  IterationReport last;
  for (bool isFirst = true;; isFirst = false) {
    if (form.isNearlySingular()) {
      std::vector<double> rise(x.size());
      deflation.settle(x, rise);
      entries(x) += entries(rise);
    }
    Residual r = krylov().residualOf(form, x.data(), loads);
    const double scale = form.magnitude(x);
    // On a small mesh, starting Belos costs far more than asking whether the guess will do.
    if (isFirst && galerkin_ && result.preconditioner == "Element") {
      result.converged = measured(r) <= options_.tolerance * scale;
      if (result.converged) return;
    }
    if (!isFirst) {
      const double size = measured(r);
      const double measure = size == 0 ? 0 : size / scale;
      result.converged = measure <= (last.converged ? drift : 1) * options_.tolerance;
      if (result.converged) return;
      const bool isStuck = !(size < previous / 4);
      if (isStuck || result.iterations >= options_.maximumIterations) {
        result.converged = isStuck && last.converged && measure <= roundOffLimit;
        result.warnings.push_back(stoppedShort(measure, last.breakdown, options_, result));
        return;
      }
      previous = size;
    }
    const bool stopsEarly = isFirst && scale == 0 && result.preconditioner == "Tensor" &&
                            options_.tolerance < driftingTolerance;
    last = krylov().correct(r, {stopsEarly ? earlyTolerance : options_.tolerance, scale,
                                options_.maximumIterations - result.iterations, observer});
    // A start that needs no step was judged by its true residual.
    result.converged = isFirst && last.converged && last.iterations == 0;
    if (result.converged) return;
    entries(x) += entries(r.values);
    result.iterations += last.iterations;
    if (last.condition > result.conditionEstimate) result.conditionEstimate = last.condition;
    // One step has no drift to speak of, and the richer solve starts from the true residual anyway.
    result.converged =
        relaxedGoal_ && last.converged && last.iterations == 1 && !form.isNearlySingular();
    if (result.converged) return;
  }
}

void MeshSolver::iterateNonlinear(Corrector& corrector, const Equations& equations,
                                  const std::vector<Loads>& loads, std::vector<double>& x,
                                  Result& result) {
  const double tolerance = std::max(options_.tolerance, tightestNewton);
  newton_ = runNewton(corrector, equations, loads, {nullptr, nullptr, sizes_},
                      relaxedGoal_.value_or(NewtonGoal{tolerance, narrowestRadius, widestRadius,
                                                       options_.maximumIterations}),
                      x);
  result.newtonSteps = newton_.steps;
  result.iterations = newton_.iterations;
  result.converged = newton_.errorEstimate <= (relaxedGoal_ ? refinableDoubt : 10 * roundOffLimit);
  if (!result.converged) result.warnings.push_back(newton_.failure);
}

void MeshSolver::report(Progress::Stage stage, int iteration, double value) const {
  if (options_.monitor)
    options_.monitor({stage, unknownsOf(equations_, layout_->mesh()), iteration, value});
}

}  // namespace Stroma::detail
