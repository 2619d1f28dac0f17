#include "detail/Stroma_Newton.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Layers.hpp"

namespace Stroma::detail {
namespace {

constexpr int mostSteps = 100;
constexpr int idleSteps = 12;  ///< steps that may fail to halve a small correction
constexpr double shortestStep = 1e-40;

/// The text of the rank with the largest weight.
std::string heaviest(const Comm& comm, double weight, std::string text) {
  const bool isHeaviest = !(weight < maxOverRanks(comm, weight));
  broadcast(comm, static_cast<int>(maxOverRanks(comm, isHeaviest ? comm->getRank() : 0)), text);
  return text;
}

std::string whereLargest(const Layout& layout, const std::vector<double>& x) {
  double most = -1;
  std::string place;
  for (const Element& element : layout.elements()) {
    const double size = largestMagnitude(&x[element.offset], element.size());
    if (!(size > most)) continue;
    most = size;
    place = describe(planar(layout.patchwork().pointAt(layout.cellOf(element).centre())));
  }
  return heaviest(layout.comm(), most, place);
}

/// Calls `use(material, sites, a, u, element)` at the nodes of each nonlinear element.
template <class Use>
void forEachState(const Form& form, const std::vector<double>& x, Use use) {
  collectively(form.layout().comm(), [&] {
    for (const Element& element : form.layout().elements()) {
      const InteriorTerm& term = form.terms()[element];
      if (term.nonlinear) use(*term.nonlinear, term.atNodes(element.in(x.data())), element);
    }
  });
}

/// Whether a·u + g runs against u on the way from x to y, as it does across a pole.
bool crossesPole(const Form& form, const std::vector<double>& x, const std::vector<double>& y) {
  double crosses = 0;
  forEachState(form, x, [&](const NonlinearPart& part, const auto& u, const Element& element) {
    const std::vector<double> v = form.terms()[element].atNodes(element.in(y.data()));
    const Kinetics::Rates before = part.kinetics->at(part.sites, u);
    const Kinetics::Rates after = part.kinetics->at(part.sites, v);
    for (std::size_t i = 0; i < u.size(); ++i) {
      const double a = part.reaction[i];
      const double rise = a * (v[i] - u[i]) + after.g[i] - before.g[i];
      if (a + before.slope[i] > 0 && a + after.slope[i] > 0 && rise * (v[i] - u[i]) < 0 &&
          std::abs(rise) > 1e-3 * (std::abs(before.g[i]) + std::abs(a * u[i])) &&
          std::abs(v[i] - u[i]) > 1e-6 * std::abs(u[i]))
        crosses = 1;
    }
  });
  return maxOverRanks(form.layout().comm(), crosses) > 0;
}

class Newton {
 public:
  Newton(const std::function<const Krylov&(const Linearisation&)>& linearise, const Layout& layout,
         int iterations, std::vector<double>& x)
      : linearise_(linearise), layout_(layout), iterations_(iterations), x_(x) {}

  NewtonReport run(const Loads& loads, double tolerance) {
    relinearise(1);
    loads_ = krylov_->form().project(loads);
    std::vector<double> step = correctionAt(x_);
    if (!std::isfinite(sizeOf(step)))
      throw InputError("Problem/Nonlinear Reaction",
                       "it is not finite at the first guess for u, near " +
                           whereLargest(layout_, step) + ". Give an Initial Guess at which it is.");
    double milestone = HUGE_VAL;
    for (int sinceMilestone = 0;; ++sinceMilestone) {
      const double size = sizeOf(step);
      report_.lastStep = size == 0 ? 0 : size / std::max(sizeOf(x_), size);
      if (!lastSolve_.converged && report_.lastStep <= std::max(tolerance, 1e-2)) return unsolved();
      if (report_.lastStep <= tolerance) {
        entries(x_) += entries(step);
        ++report_.steps;
        return report_;
      }
      if (report_.lastStep < milestone / 2 || report_.lastStep > 1e-3) {
        milestone = report_.lastStep;
        sinceMilestone = 0;
      }
      if (sinceMilestone == idleSteps || report_.steps == mostSteps)
        return failed("it does not settle", step);
      const std::optional<std::vector<double>> next = advance(step);
      if (!next && isFresh_) return failed("no part of its step helps", step);
      if (next) ++report_.steps;
      isFresh_ = !next || share_ < 1 || sizeOf(*next) > 0.1 * size;
      if (isFresh_) relinearise(share_ * report_.lastStep);
      step = isFresh_ ? correctionAt(x_) : *next;
    }
  }

 private:
  double sizeOf(const std::vector<double>& x) const {
    return maxOverRanks(layout_.comm(), largestMagnitude(x));
  }

  void relinearise(double inertia) { krylov_ = &linearise_({x_.data(), inertia}); }

  std::vector<double> correctionAt(const std::vector<double>& x) {
    const Form& form = krylov_->form();
    std::vector<double> r(x.size());
    form.residual(x.data(), form.withReaction(loads_, x.data()), r.data());
    lastSolve_ = krylov_->correct(r, {1e-4, 1e-11 * sizeOf(x), iterations_});
    report_.iterations += lastSolve_.iterations;
    return r;
  }

  /// Moves x by a share of the step, and returns the next step; or nothing, if no share will do.
  std::optional<std::vector<double>> advance(const std::vector<double>& step) {
    const double size = sizeOf(step);
    for (share_ = 1;
         share_ > (isFresh_ ? shortestStep : 0.5) && share_ * size > 1e-14 * sizeOf(x_);) {
      std::vector<double> trial = x_;
      entries(trial) += share_ * entries(step);
      std::optional<std::vector<double>> next;
      if (!crossesPole(krylov_->form(), x_, trial)) next = correctionAt(trial);
      const double growth = next ? sizeOf(*next) / size : 1;
      if (growth <= 1 - share_ / 4 || (share_ < 1e-6 && growth <= 1 + 1e-3)) {
        x_ = std::move(trial);
        return next;
      }
      // The remainder of a linearisation grows as the square of the step.
      share_ *=
          std::isfinite(growth) ? std::clamp(std::sqrt(share_ / growth) / 1.5, 0.2, 0.5) : 0.1;
    }
    return std::nullopt;
  }

  /// A step that was not solved for says nothing by being small.
  NewtonReport unsolved() {
    report_.lastStep = HUGE_VAL;
    report_.failure = fmt::format(
        "Newton's method stopped after {} steps, as {}.", report_.steps,
        lastSolve_.breakdown.empty()
            ? fmt::format("a linear solve reached Solver/Maximum Iterations = {}", iterations_)
            : lastSolve_.breakdown);
    return report_;
  }

  NewtonReport failed(const std::string& reason, const std::vector<double>& step) {
    report_.failure = fmt::format(
        "Newton's method stopped after {} steps, as {}. The last was {:.1e} of the largest |u|, "
        "and largest near {}. The problem may have no solution; or try an Initial Guess.",
        report_.steps, reason, report_.lastStep, whereLargest(layout_, step));
    return report_;
  }

  const std::function<const Krylov&(const Linearisation&)>& linearise_;
  const Layout& layout_;
  int iterations_;
  std::vector<double>& x_;
  const Krylov* krylov_ = nullptr;
  ProjectedLoads loads_;
  NewtonReport report_;
  IterationReport lastSolve_;
  double share_ = 1;     ///< of the last step that was taken
  bool isFresh_ = true;  ///< whether the matrix is that of x
};

}  // namespace

NewtonReport runNewton(const std::function<const Krylov&(const Linearisation&)>& linearise,
                       const Layout& layout, const Loads& loads, double tolerance, int iterations,
                       std::vector<double>& x) {
  return Newton(linearise, layout, iterations, x).run(loads, tolerance);
}

std::vector<double> firstGuess(const Function& given, const Coefficients& coefficients,
                               const Loads& loads, const Layout& layout) {
  std::vector<double> x(layout.localSize());
  collectively(layout.comm(), [&] {
    for (const Element& element : layout.elements()) {
      const int region = layout.regionOf(element);
      const Material& material = coefficients.materials[region];
      if (!given && !material.kinetics) continue;
      const Quadrature& xi = gaussRule(element.rows, element.rows);
      const Quadrature& eta = gaussRule(element.cols, element.cols);
      const CellMap map(layout.patchwork(), layout.cellOf(element), xi.nodes, eta.nodes);
      const std::vector<double> values =
          given ? Input(given, "Problem/Initial Guess").sample(map.sites())
                : outerSolution(material, loads.sources[region], map.sites(),
                                layout.patchwork().diameter());
      matrixAt(element.in(x.data())) =
          transformed(xi.projection, {values.data(), xi.size(), eta.size()}, eta.projection);
    }
  });
  return x;
}

std::string whereReactionFalls(const Form& form, const std::vector<double>& x, double margin) {
  double steepest = 0;
  std::string text;
  forEachState(form, x, [&](const NonlinearPart& part, const auto& u, const Element& /*element*/) {
    const std::vector<double> slopes =
        part.kinetics->rising(part.sites, part.reaction, u, margin).slope;
    for (std::size_t i = 0; i < u.size(); ++i) {
      const double fall = -(part.reaction[i] + slopes[i]);
      if (!(fall > std::max(steepest, 1e-12 * part.reaction[i]))) continue;
      steepest = fall;
      text = fmt::format(
          R"("{}" needs dg/du >= -a, but a + dg/du is negative: {:.3g} at {}, where u = {:.6g}. )"
          "There may be several solutions or none, and the error estimate does not hold.",
          part.kinetics->parameter, -fall, describe(planar(part.sites[i])), u[i]);
    }
  });
  return heaviest(form.layout().comm(), steepest, text);
}

}  // namespace Stroma::detail
