#pragma once

#include "detail/Stroma_Arena.hpp"
#include "detail/Stroma_Ledger.hpp"
#include "detail/Stroma_March.hpp"
#include "detail/Stroma_Schedule.hpp"
#include "detail/Stroma_StepControl.hpp"
#include "detail/Stroma_Stopwatch.hpp"

#include <array>
#include <functional>
#include <optional>
#include <string>

namespace Stroma::detail {

/// Errors are measured against at least this share of the size that a field is expected to reach.
inline constexpr double shareOfExpected = 0.1;

/// Throws an InputError for what only a steady problem can use.
void requireSuitsTime(const SolverOptions& options);

/// Follows an unsteady problem, to a tolerance in space and time together. All is collective.
///
/// Two marches take the same steps. The richer has two degrees and one order more, and is the one
/// returned. Their difference shows the error that has piled up; if that is too large, both start
/// again, with stricter rules for each step.
class Transient {
 public:
  /// If `isSteered`, the data may be replaced on the way.
  Transient(Problem problem, Comm comm, Options options, bool isSteered);

  double time() const { return time_; }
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

  /// Gets each step from `followedFrom` on, without an estimate. After a new start it gets the
  /// same times again.
  std::function<void(const Result&)> follower{};
  double followedFrom = 0;
  /// As for a Watch.
  std::function<std::string()> interruption{};

 private:
  /// Where a new start goes back to.
  struct Origin {
    double time;
    int steps = 0;
    std::vector<double> largest{};
    std::array<std::vector<Field>, 2> fields{};  ///< of both marches; none for the initial values
  };

  /// The last step that was accepted.
  struct Reached {
    double time;
    int steps;
    double pileUp;
    March::Snapshot snapshot;
  };

  /// The upper modes of the last attempt, as shares of the sizes.
  struct Tails {
    double largest = 0;
    double weighted = 0;          ///< by how far they will matter at the next output
    std::vector<double> weights;  ///< of each element, for one field after another
  };

  // The steps.
  /// Steps to the target, and starts again while that lowers the error. Nothing, if it has stopped.
  std::optional<std::vector<Estimate>> reach(double target);
  void step();
  bool attempt(March& march, int order, double length, double time);
  StepControl::Errors timeErrors(double length, double noise) const;
  void accept(double length, double time, bool isSwitch);
  bool passesPeak(double length) const;
  /// Makes the rules strict enough for the peaks of the attempt, and says whether it had to.
  bool tightensForPeak();
  void noteCollapse(double length);
  void undoFirstStep();
  double distanceFrom(int degree, double length) const;
  void startAfresh();
  std::array<History*, 3> histories();
  double horizon() const;
  double relaxation(double elapsed) const;
  void sizeUp();

  // The mesh and the estimate.
  void plan(double target);
  Mesh planEpoch(std::size_t epoch);
  void nextEpoch();
  void mergeEpochs();
  void setMesh(const Mesh& mesh);
  void returnToOrigin();
  double shareOf(const std::vector<double>& x, const Layout& layout) const;
  void includeInLargest(const std::vector<double>& x);
  Tails tailsAt(double elapsed) const;

  double weightOf(const Element& element, int field, double elapsed) const;
  double pileUp() const;
  bool refines(double allowed, const Tails& tails);
  bool refine(const Estimate& estimate, double goal);
  std::vector<Estimate> estimates(const std::vector<Field>& coarser,
                                  const std::vector<double>& leastScales);
  Result lastResult();
  Result atStart(bool refines);
  bool tightens(double error);
  Result report(std::vector<Estimate> estimates);
  Result reportStop();

  Stopwatch stopwatch_;
  Arena arena_;  ///< keeps the memory of the factors from one length of step to the next
  Problem problem_;
  Comm comm_;
  Options options_;
  bool isSteered_;
  Evolution evolution_;
  Ledger ledger_;
  std::optional<Schedule> schedule_;
  std::vector<Schedule::Epoch> epochs_;
  std::size_t epoch_ = 0;
  bool isNewEpoch_ = false;
  std::optional<Analysis> analysis_;
  std::optional<March> coarse_;
  std::optional<March> rich_;
  std::optional<StepControl> control_;

  std::optional<Equations> equations_;  ///< of the last attempt
  std::vector<Loads> loads_;

  double time_;
  double clock_;            ///< the time of the last fresh start, from which the histories count
  double firstOutput_ = 0;  ///< after the start

  std::optional<Reached> reached_;
  std::optional<Result> reported_;
  int steps_ = 0;
  bool isRough_ = false;  ///< whether the solution was not smooth at that start
  Origin origin_;
  std::vector<double> largest_;   ///< of each field so far, or its Scale
  std::vector<double> expected_;  ///< by the next output
  std::vector<double> sizes_;     ///< that steps measure errors against
  std::vector<bool> isShrunk_;    ///< whether a field was found far smaller than expected

  double strictness_ = 1;
  double shareOfHorizon_ = 1;
  double errorOverTail_ = 1;
  double hopelessAfter_ = 0;  ///< how long the last start lasted
  double lastExcess_ = HUGE_VAL;
  bool hasMetPeak_ = false;
  bool hasStalled_ = false;  ///< whether a new start has failed to lower it
  int restarts_ = 0;
  int refinements_ = 0;  ///< for the step in hand
  int meshes_ = 0;
  Result::Work work_;
  long long mostUnknowns_ = 0;
  std::string obstacle_;  ///< to more accuracy
  std::string stop_;      ///< to going on at all
};

}  // namespace Stroma::detail
