#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "detail/Stroma_Coarsening.hpp"
#include "detail/Stroma_Interpolant.hpp"
#include "detail/Stroma_March.hpp"
#include "detail/Stroma_Schedule.hpp"

namespace Stroma::detail {

/// Keeps the mesh of a run fit for its solution, and two marches on it. The richer has two degrees
/// more. All is collective.
class Upkeep {
 public:
  /// What a mesh is planned from. It must outlive this object, though the schedule may be replaced.
  struct Run {
    const Problem& problem;
    const Comm& comm;
    const Options& options;
    const Evolution& evolution;
    const Schedule& schedule;
    bool isSteered;
    bool isFollowed;
  };
  /// Here and below, the tolerance is that of each step.
  Upkeep(const Run& run, double tolerance);

  March& coarse() { return *marches_[0]; }
  March& rich() { return *marches_[1]; }
  const Analysis& analysis() const { return analysis_.value(); }
  int meshes() const { return meshes_; }
  /// To more accuracy; empty if there is none.
  const std::string& obstacle() const { return obstacle_; }
  void forgetObstacle() { obstacle_.clear(); }

  /// For a schedule that may have been replaced, as an application goes on or has begun to steer.
  void lookAhead(bool isSteered, double tolerance);

  /// Plans the mesh of the epoch that this time since the start lies in, unless it has that.
  void followEpochs(double elapsed, double tolerance);
  /// Plans one for these times alone.
  void planFor(const Schedule::Epoch& epoch, double tolerance);
  /// Whether the mesh has needed more than its plan.
  bool isRefined() const;
  /// Plans one mesh for the whole run, and tells whether there were several. After a smooth start,
  /// no layer is younger than the first output.
  bool mergesEpochs(double tolerance, bool isSmooth = false);
  void replan(double tolerance) { plan(epoch_, tolerance); }

  /// Both marches, to go back to.
  struct Pasts {
    std::size_t epoch;
    bool isRefined;
    std::array<March::Past, 2> ofMarches;
  };
  Pasts pasts() const;
  void resume(const Pasts& pasts, double tolerance);
  /// With the first mesh, and with the present one.
  void start(double tolerance);
  void setInitialValues();

  /// The upper modes of the richer attempt, as shares of the sizes.
  struct Tails {
    double largest = 0;
    double weighted = 0;
    double front = 0;             ///< the largest, among those that a front makes
    std::vector<double> weights;  ///< of each element, for one field after another
  };
  Tails tails(std::vector<double> weights, const std::vector<double>& sizes);
  /// The error that they stand for.
  double errorOf(const Tails& tails) const { return errorOverTail_ * tails.weighted; }

  /// Until the next estimate, they stand for no less than themselves.
  void doubtTails() { errorOverTail_ = std::max(errorOverTail_, 1.0); }

  /// Of the richer attempt, from the same fields on the coarse degrees.
  std::vector<Estimate> estimates(const std::vector<double>& coarser,
                                  const std::vector<Loads>& loads,
                                  const std::vector<double>& leastScales);
  /// The richer fields, on the coarse degrees.
  std::vector<double> truncated(const std::vector<double>& x);

  /// Changes the mesh, if the attempt errs by more than is allowed, and tells whether it did. What
  /// it no longer needs may then go.
  bool follows(const Tails& tails, const std::vector<Loads>& loads,
               const std::vector<double>& sizes, double allowed, bool mayCoarsen);
  /// Refines the mesh until it holds the initial values, if such tails may come of those. Tells
  /// whether it did. It tries once for each plan.
  bool fitsStart(const Tails& tails, double allowed);
  /// For good.
  void refine(const Estimate& estimate, double goal);

  double time = 0;  ///< for messages

 private:
  int fields() const { return run_.evolution.fields(); }
  void plan(std::size_t epoch, double tolerance);
  void setMesh(const Mesh& mesh);
  /// `losses` are what the richer attempt may lose.
  Coarsening coarsening(std::vector<double> losses);
  std::optional<Mesh> refined(const Estimate& estimate, double goal);

  Run run_;
  std::vector<Schedule::Epoch> epochs_{{}};
  std::size_t epoch_ = 0;
  bool hasEpochsMesh_ = false;
  std::optional<Analysis> analysis_;
  std::optional<Mesh> floor_;  ///< what no coarsening undoes
  bool hasCoarsened_ = false;
  bool hasFittedStart_ = false;
  std::array<std::optional<March>, 2> marches_;
  double errorOverTail_ = 1;
  int meshes_ = 0;
  long long mostUnknowns_ = 0;
  std::string obstacle_;
};

Sampler initialValuesOn(const Evolution& evolution, const Layout& layout);

}  // namespace Stroma::detail
