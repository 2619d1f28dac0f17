#pragma once

#include "detail/Stroma_Arena.hpp"
#include "detail/Stroma_Budget.hpp"
#include "detail/Stroma_Clock.hpp"
#include "detail/Stroma_Ledger.hpp"
#include "detail/Stroma_QuantityErrors.hpp"
#include "detail/Stroma_Stopwatch.hpp"
#include "detail/Stroma_Upkeep.hpp"

#include <functional>
#include <optional>
#include <string>

namespace Stroma::detail {

/// The local errors in space may be this share of the tolerance.
inline constexpr double shareOfMesh = 0.8;
/// An output is accepted at this share of the tolerance.
inline constexpr double acceptedShare = 0.9;
/// So many steps after a start may be too rough to tell anything.
inline constexpr int roughSteps = 4;

/// Throws an InputError for what only a steady problem can use.
void requireSuitsTime(const SolverOptions& options);

/// Follows an unsteady problem, to a tolerance in space and time together. All is collective.
///
/// Two marches take the same steps. The richer has two degrees and one order more, and is the one
/// returned. Their difference shows the error that has piled up; if that is too large, both go back
/// to a checkpoint, with stricter rules for each step.
class Transient {
 public:
  Transient(Problem problem, Comm comm, Options options);

  double time() const { return clock_.time(); }
  /// The solution then, which may be now; or if it cannot get there, the last one, marked as not
  /// converged.
  Result advance(double target);
  /// The same through all outputs of the options, each of which `use` gets. The last result has the
  /// warnings of all, and has converged only if all have.
  Result run(const std::function<void(const Result&)>& use);
  /// Whether that happened.
  bool hasStopped() const { return !stop_.empty(); }
  void replace(const Data& data);
  const Equations& equations() const { return equations_.value(); }

  /// Gets each step from `followedFrom` on, without an estimate. After a return it gets the
  /// same times again.
  std::function<void(const Result&)> follower{};
  double followedFrom = 0;
  /// As for a Watch.
  std::function<std::string()> interruption{};

 private:
  using Stride = Clock::Stride;

  /// A state that the run can go back to.
  struct Checkpoint {
    Clock clock;
    std::vector<double> largest;
    std::optional<Upkeep::Pasts> pasts{};  ///< none for the initial values
    History ledger{};
  };

  /// The last step that was accepted.
  struct Reached {
    double time;
    double dataTime;
    int steps;
    double pileUp;  ///< the distance between the marches
    double left;    ///< what will be left of that at the next output
    double smear;   ///< of a front, over its last step
    March::Snapshot snapshot;
  };

  // The run.
  void plan(double target);
  /// Steps to the target, and goes back while that lowers the error. Nothing, if it has stopped.
  std::optional<std::vector<Estimate>> reach(double target);
  std::vector<Estimate> estimates();
  bool tightens(double error);
  QuantityErrors quantityErrors(const Estimate& estimate);
  /// Goes back with stricter rules, if a quantity misses its tolerance and that may help.
  bool tightensForQuantities(const Estimate& estimate);
  Checkpoint checkpoint();
  void goBack(bool toOrigin);
  void startAfresh();

  // A leap.
  bool mayLeap(double target) const;
  /// Nothing, if it has missed the tolerance. The run is then back at its start.
  std::optional<std::vector<Estimate>> leapTo(double target);

  // One step.
  void step();
  /// Tells whether the step in hand is taken. If not, the next try is prepared.
  bool takes(const Stride& stride);
  /// The tolerance is that of its iteration.
  bool attempt(March& march, int order, const Stride& stride, double tolerance);
  bool meetsPeak();
  void noteFront(const Upkeep::Tails& tails);
  StepControl::Errors timeErrors(const Stride& stride, const Upkeep::Tails& tails);
  void accept(const Stride& stride);
  void announceStep();
  void undoFirstStep();
  void noteCollapse(double length);
  double firstLength() const;
  double horizon() const;
  double leastFading() const;
  double aheadOf(double end) const;
  double relaxation(double elapsed) const;
  std::vector<double> weightsAt(const Stride& stride);
  std::vector<double> departure(int degree, const Stride& stride);
  double shareOf(const std::vector<double>& x, const Layout& layout,
                 const std::vector<double>& weights = {}) const;
  void includeInLargest(const std::vector<double>& x);
  /// Sizes of the fields, with that for a pressure which their flow implies.
  std::vector<double> withPressure(std::vector<double> sizes) const;
  std::vector<double> sizesOfUnknowns(double now) const;
  March& rich() { return upkeep_->rich(); }
  March& coarse() { return upkeep_->coarse(); }

  // The results.
  Result lastResult();
  Result atStart(bool refines);
  Result report(std::vector<Estimate> estimates);
  Result reportStop();

  Stopwatch stopwatch_;
  Arena arena_;  ///< keeps the memory of the factors from one length of step to the next
  Problem problem_;
  Comm comm_;
  Options options_;
  bool isSteered_ = false;  ///< whether the data have been replaced, and so may be again
  Evolution evolution_;
  std::optional<Schedule> schedule_;
  std::vector<double> scheduled_;  ///< its outputs
  double firstOutput_ = 0;         ///< after the start

  Clock clock_;
  Budget budget_;
  Ledger ledger_;
  std::optional<Upkeep> upkeep_;
  Checkpoint origin_;  ///< where the data were last replaced
  std::optional<Checkpoint> checkpoint_;
  std::vector<double> largestUnknowns_;
  double lastExcess_ = HUGE_VAL;  ///< of the quantities, on the way to this output

  std::optional<Equations> equations_;  ///< of the last attempt
  std::vector<Loads> loads_;
  int refinements_ = 0;  ///< for the step in hand
  double front_ = 0;     ///< the error of a front, in the last few steps
  bool leaps_ = true;    ///< until a leap has failed
  bool hasMetFront_ = false;
  bool hasMetPeak_ = false;
  double hopelessAfter_ = 0;  ///< how long the last try lasted

  std::optional<Reached> reached_;
  std::optional<Result> reported_;
  Result::Work work_;
  std::string stop_;  ///< why it cannot go on
};

}  // namespace Stroma::detail
