#include "detail/Stroma_Branch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Adaptive.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Derivatives.hpp"
#include "detail/Stroma_Indefinite.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Modes.hpp"
#include "detail/Stroma_Steady.hpp"
#include "detail/Stroma_Transfer.hpp"
#include "detail/Stroma_Watch.hpp"

namespace Stroma::detail {
namespace {

/// No name of a user's has a blank.
const std::string monitorName = "the monitor";
const std::string lengthName = "the length";

/// Lengths, in units of the fields' sizes and of the constant's.
constexpr double firstLength = 0.15;
constexpr double longestLength = 0.5;
constexpr double shortestLength = 1e-4;
/// A solution should lie this share of its step from where the tangent pointed.
constexpr double aimedBend = 0.12;
/// One that lies further than this may be on another branch, or past two folds.
constexpr double sharpestBend = 0.35;
/// A constant that passes 0 is measured against at least this share of its way.
constexpr double shareOfWay = 0.2;
constexpr std::size_t mostPoints = 400;
constexpr int mostFailures = 8;
/// The first step from 0 is cut by this factor, until the fields grow with at most this power of
/// it.
constexpr double cutOfFirstStep = 50;
constexpr double highestPower = 2.5;
/// With a wider tolerance, a new mesh would move a solution as far as a short step does.
constexpr double widestTolerance = 1e-4;
/// A fold is closed in on until its constant is within this share of the tolerance.
constexpr double shareOfFold = 0.1;
constexpr int mostTriesAtFold = 8;

/// A solution with its tangent.
struct Station {
  double value() const { return x.back(); }
  double rate() const { return tangent.back(); }

  Result result;
  std::shared_ptr<const Form> form;
  std::vector<double> x;        ///< the constant is the last of the unknowns
  std::vector<double> tangent;  ///< by the length that it was solved for
  Mesh mesh;
};

/// The solution is where a·(m − m₀) + b·(c − c₀) is the length, for the monitor m and the constant
/// c.
struct Course {
  Quantity monitor{monitorName, Quantity::Kind::Integral, 0.0};
  double ofMonitor = 0;
  double ofConstant = 1;
  double origin = 0;
  double speed = 1;  ///< of that length, along the tangent of the station that it starts from
};

class Continuation {
 public:
  Continuation(const Problem& problem, const Comm& comm, const Options& options)
      : problem_(problem),
        comm_(comm),
        options_(options),
        name_(options.branch.constant),
        start_(problem.constants.at(name_)) {}

  Result run(const Errand& start) {
    Errand opening = start;
    opening.sequel = [&](const Solved& solved) {
      errand_ = {solved.estimator.richer(), solved.solver.form()->layout().mesh(),
                 solved.solver.form()->sizes()};
      return Shortfall();
    };
    Result first = solveOnce(problem_, comm_, options_, stopwatch_, opening);
    first.constants[name_] = start_;
    if (!first.converged) return first;
    work_ = first.work;
    std::string obstacle;
    try {
      obstacle = follow();
    } catch (const Interrupted& interruption) {
      obstacle = interruption.reason;
    }
    Result last = points_.empty() ? first : points_.back();
    if (!obstacle.empty()) {
      last.converged = false;
      last.warnings.push_back(fmt::format("the branch ends at {} = {}, as {}.", name_,
                                          last.constants[name_], obstacle));
    }
    last.branch = std::move(points_);
    last.folds = std::move(folds_);
    last.work = work_;
    last.seconds = {first.seconds.setup, stopwatch_.seconds() - first.seconds.setup};
    return last;
  }

 private:
  /// Returns why it has ended too early, if it has.
  std::string follow() {
    const BranchOptions& goal = options_.branch;
    errand_.guess.unknowns.push_back(start_);
    std::optional<Station> here = solveAt({}, start_);
    if (!here) return "its solution is singular there";
    if (goal.to && *goal.to < start_) entries(here->tangent) *= -1;
    points_.push_back(here->result);
    if (start_ == 0 && goal.to != 0) here = leaveZero(*here);
    if (!here) return "no step from there succeeds (" + failure_ + ')';
    const std::function<std::string()> limit = timeLimit(options_.mesh, stopwatch_);
    double length = firstLength;
    for (int failures = 0; goal.to != here->value();) {
      if (limit && maxOverRanks(comm_, limit().empty() ? 0 : 1) > 0)
        return "Mesh/Maximum Seconds have passed";
      if (points_.size() == mostPoints)
        return fmt::format("it has {} points, and may be closed or endless", mostPoints);
      if (failures == mostFailures || length < shortestLength)
        return "no step from there succeeds" + (failure_.empty() ? "" : " (" + failure_ + ')');
      const Course course = courseFrom(*here);
      std::optional<Station> next = stepFrom(*here, course, length);
      const double bend = next ? bendOf(*here, *next, course, length) : HUGE_VAL;
      std::optional<Station> fold;
      const bool turns = bend <= sharpestBend && here->rate() * next->rate() < 0;
      if (turns) fold = foldBetween(*here, *next, course, length);
      if (!(bend <= sharpestBend) || (turns && !fold) || !lands(*here, fold, course, next)) {
        length /= next ? 2 : 4;
        ++failures;
        continue;
      }
      if (fold) points_.push_back(folds_.emplace_back(fold->result));
      points_.push_back(next->result);
      if (goal.maximumFolds && static_cast<int>(folds_.size()) >= std::max(*goal.maximumFolds, 1))
        break;
      here = std::move(next);
      failures = 0;
      length = std::min(longestLength, length * std::clamp(aimedBend / bend, 0.5, 2.0));
    }
    return "";
  }

  /// A constant at 0 has no size to measure a length by, and may enter only as its square. So the
  /// first step is one in the constant alone, and is shortened until the fields follow it as a low
  /// power.
  std::optional<Station> leaveZero(const Station& zero) {
    const std::optional<double> to = options_.branch.to;
    const double answer = zero.form->magnitude(zero.tangent);
    double value =
        firstLength * (to ? shareOfWay * *to : std::min(1 / answer, limits::largestScale));
    for (int tries = 0; tries < 2 * mostFailures; ++tries, value /= cutOfFirstStep) {
      predict(zero, {}, 0);
      errand_.guess.unknowns.back() = value;
      std::optional<Station> next = solveAt({}, value);
      if (!next) continue;
      const Form& form = *next->form;
      std::vector<double> change =
          moved(zero.form->sharedLayout(), form.fields(), zero.x, form.layout(), transfer);
      entries(change) -= entries(next->x);
      const double slope = std::abs(value) * form.magnitude(next->tangent);
      const double chord = form.magnitude(change);
      if (slope > highestPower * chord + options_.mesh.tolerance ||
          slope * highestPower + options_.mesh.tolerance < chord)
        continue;
      entries(next->tangent) *= value;
      firstUnit_ = std::abs(value);
      points_.push_back(next->result);
      return next;
    }
    return std::nullopt;
  }

  /// If the step has passed Branch/To, it is made to end there. Tells whether that was not needed,
  /// or was done.
  bool lands(const Station& here, std::optional<Station>& fold, const Course& course,
             std::optional<Station>& next) {
    const std::optional<double> to = options_.branch.to;
    const auto passes = [&](const Station& a, const Station& b) {
      return to && (a.value() - *to) * (b.value() - *to) <= 0;
    };
    // Both sides of a fold lie so near that a shorter step must tell them apart.
    if (fold) return !passes(here, *fold) && !passes(*fold, *next);
    if (!passes(here, *next)) return true;
    const double length = (*to - here.value()) / here.rate() * course.speed;
    predict(here, course, length);
    errand_.guess.unknowns.back() = *to;
    const double rate = here.rate();
    next = solveAt({}, *to);
    if (!next || !(bendOf(here, *next, course, length) * std::abs(length) <=
                   sharpestBend * std::max(std::abs(length), firstLength)))
      return false;
    next->result.constants[name_] = next->x.back() = *to;
    entries(next->tangent) *= rate;
    return true;
  }

  double unitOfConstant(const Station& station) const {
    const std::optional<double> to = options_.branch.to;
    const double least = start_ == 0        ? firstUnit_
                         : !to              ? std::abs(start_)
                         : *to * start_ > 0 ? std::min(std::abs(start_), std::abs(*to))
                                            : shareOfWay * std::abs(*to - start_);
    return std::max(std::abs(station.value()), least);
  }

  Course courseFrom(const Station& station) {
    const Form& form = *station.form;
    const Layout& layout = form.layout();
    const std::vector<double> sizes =
        form.equations().sharingSizes(layout.largestMeans(station.x, form.fields()));
    const std::vector<double> changes = layout.largestMeans(station.tangent, form.fields());
    // A field that starts from 0 has the size that the first part of the way would give it.
    const bool isFirst = sizes_.empty();
    sizes_.resize(form.fields());
    const double unit = unitOfConstant(station);
    const std::vector<double> implied = form.equations().sharingSizes(changes);
    int field = 0;
    for (int k = 0; k < form.fields() && !form.coefficients(k).isPressure(); ++k) {
      sizes_[k] =
          std::max({sizes_[k], sizes[k], isFirst ? implied[k] * unit / std::abs(station.rate()) : 0,
                    limits::smallestScale});
      if (changes[k] / sizes_[k] > changes[field] / sizes_[field]) field = k;
    }
    const Field change = split(form.sharedLayout(), form.fields(), station.tangent)[field];
    std::vector<double> means(layout.cells().count());
    for (const Element& element : layout.elements())
      means[element.cell] = std::abs(change.coefficients()[element.offset]);
    maxOverRanks(comm_, means);
    const Point point = layout.patchwork().pointAt(
        layout.cells()[std::max_element(means.begin(), means.end()) - means.begin()].centre());

    const double ofMonitor = change.sample({point})[0].value / sizes_[field];
    const double ofConstant = station.rate() / unit;
    Course course{{monitorName,
                   Quantity::Kind::Value,
                   Formula(expressionOf({form.coefficients(field).name()})),
                   {},
                   {},
                   {},
                   point}};
    course.speed = std::hypot(ofMonitor, ofConstant);
    course.ofMonitor = ofMonitor / course.speed / sizes_[field];
    course.ofConstant = ofConstant / course.speed / unit;
    course.origin =
        course.ofMonitor *
            split(form.sharedLayout(), form.fields(), station.x)[field].sample({point})[0].value +
        course.ofConstant * station.value();
    return course;
  }

  void predict(const Station& from, const Course& course, double length) {
    std::vector<double> x = from.x;
    entries(x) += length / course.speed * entries(from.tangent);
    errand_ = {guessOf(*from.form, x), from.mesh, from.form->sizes()};
  }

  std::optional<Station> stepFrom(const Station& from, const Course& course, double length) {
    predict(from, course, length);
    return solveAt(course, length);
  }

  /// How far a solution lies from its prediction, over the length of the step.
  double bendOf(const Station& from, const Station& to, const Course& course, double length) const {
    const Form& form = *to.form;
    std::vector<double> x = from.x;
    entries(x) += length / course.speed * entries(from.tangent);
    x = moved(from.form->sharedLayout(), form.fields(), x, form.layout(), transfer);
    entries(x) -= entries(to.x);
    double distance = std::abs(x.back()) / unitOfConstant(from);
    const std::vector<double> misses = form.layout().largestMeans(x, form.fields());
    const std::vector<double> sizes = form.layout().largestMeans(to.x, form.fields());
    for (int k = 0; k < form.fields() && !form.coefficients(k).isPressure(); ++k)
      distance = std::max(
          distance, misses[k] / std::max({sizes_[k], sizes[k], vanishingShare * form.sizes()[k]}));
    return std::max(0.0, distance - options_.mesh.tolerance) / std::abs(length);
  }

  /// By cubics through the values and the rates of the constant, at the two ends of a bracket.
  std::optional<Station> foldBetween(const Station& from, const Station& to, const Course& course,
                                     double length) {
    struct End {
      double length, value, rate;
    };
    std::array<End, 2> ends{
        {{0, from.value(), from.rate() / course.speed}, {length, to.value(), to.rate()}}};
    std::optional<Station> best;
    for (int tries = 0; tries < mostTriesAtFold; ++tries) {
      const auto [a, b] = ends;
      const double width = b.length - a.length;
      const double chord = (b.value - a.value) / width;
      const auto rateAt = [&, a = a, b = b](double s) {
        return a.rate * (1 - s) * (1 - 3 * s) + b.rate * s * (3 * s - 2) + 6 * chord * s * (1 - s);
      };
      std::array<double, 2> bracket{0, 1};
      for (int halving = 0; halving < std::numeric_limits<double>::digits; ++halving) {
        const double middle = (bracket[0] + bracket[1]) / 2;
        bracket[rateAt(middle) * a.rate > 0 ? 0 : 1] = middle;
      }
      const double at = a.length + width * bracket[0];
      const double curvature = std::abs(b.rate - a.rate) / width;
      const double allowed = shareOfFold * options_.mesh.tolerance * unitOfConstant(from);
      // The fields' own equations are singular at the fold itself, so it is kept at a distance.
      const double aim = at - std::sqrt(allowed / curvature) / 2;
      if (best) {
        predict(*best, {}, aim - lastLength_);
      } else {
        predict(from, course, aim);
      }
      best = solveAt(course, lastLength_ = aim);
      if (!best) return std::nullopt;
      if (std::pow(best->rate(), 2) / (2 * curvature) <= allowed) {
        best->result.isStable = false;
        // Those of the fold itself differ by the root of what the constant does.
        for (QuantityResult& quantity : best->result.quantities)
          quantity.errorEstimate =
              std::max(quantity.errorEstimate.value_or(0), std::sqrt(options_.mesh.tolerance));
        return best;
      }
      ends[best->rate() * a.rate > 0 ? 0 : 1] = {aim, best->value(), best->rate()};
    }
    return std::nullopt;
  }

  /// From the guess of the errand.
  std::optional<Station> solveAt(const Course& course, double length) {
    Problem problem = problem_;
    problem.constants.erase(name_);
    problem.constants[lengthName] = 0;
    problem.quantities.push_back(course.monitor);
    problem.unknowns.push_back(
        {name_, Formula(course.ofMonitor * expressionOf({monitorName}) +
                        course.ofConstant * expressionOf({name_}) - expressionOf({lengthName}) -
                        expressionOf(course.origin + length))});
    for (std::size_t k = 0; k < problem.unknowns.size(); ++k)
      problem.unknowns[k].start = errand_.guess.unknowns[k];

    std::optional<Station> station;
    errand_.sequel = [&](const Solved& solved) {
      const std::shared_ptr<const Form> form = solved.estimator.corrector().form();
      const std::vector<double>& x = solved.estimator.solution();
      Problem plain = problem_;
      plain.constants[name_] = x.back();
      std::optional<Equations> equations;
      collectively(comm_, [&] { equations = solved.solver.equations().with(plain); });
      solved.result.isStable = isStable(solved, *equations);
      std::vector<double> tangent =
          Sensitivity(problem, solved)
              .along(lengthName, course.ofMonitor == 0 && course.ofConstant == 1 && length != 0
                                     ? std::abs(length)
                                     : 1);
      station = {solved.result, form, x, std::move(tangent), solved.solver.form()->layout().mesh()};
      return Shortfall();
    };
    try {
      Result result = solveOnce(problem, comm_, options_, stopwatch_, errand_);
      work_ += result.work;
      failure_ = result.converged || result.warnings.empty() ? "" : result.warnings[0];
      if (!result.converged || !station) return std::nullopt;
      result.constants[name_] = station->value();
      result.errorEstimate = std::max(result.errorEstimate, result.quantities.back().errorEstimate);
      result.quantities.pop_back();
      result.quantities.erase(result.quantities.begin() +
                              static_cast<std::ptrdiff_t>(problem_.quantities.size()));
      station->result = std::move(result);
    } catch (const InputError& error) {
      // The constant may have left the range in which the problem makes sense.
      if (points_.empty()) throw;
      failure_ = error.what();
      return std::nullopt;
    } catch (const Indefinite&) {
      return std::nullopt;
    }
    return station;
  }

  const Problem& problem_;
  const Comm& comm_;
  const Options& options_;
  std::string name_;
  double start_;
  Stopwatch stopwatch_;
  Errand errand_;
  std::vector<double> sizes_;  ///< the largest of each field so far
  double firstUnit_ = 1;       ///< of a constant that starts at 0
  double lastLength_ = 0;
  std::vector<Result> points_;
  std::vector<Result> folds_;
  Result::Work work_;
  std::string failure_;
};

}  // namespace

Result followBranch(const Problem& problem, const Comm& comm, const Options& options,
                    const Errand& start) {
  Options strict = options;
  strict.mesh.tolerance = std::min(options.mesh.tolerance, widestTolerance);
  return Continuation(problem, comm, strict).run(start);
}

}  // namespace Stroma::detail
