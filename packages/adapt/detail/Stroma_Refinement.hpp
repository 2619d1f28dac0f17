#pragma once

#include <optional>
#include <string>
#include <vector>

#include "detail/Stroma_Adaptive.hpp"
#include "detail/Stroma_Arena.hpp"
#include "detail/Stroma_Estimate.hpp"
#include "detail/Stroma_MeshSolver.hpp"
#include "detail/Stroma_Stages.hpp"

namespace Stroma::detail {

/// Refinement gives up after so many meshes without halving the error.
inline constexpr int usualPatience = 8;

/// Whether the options rule out a local mesh where there is a choice.
bool needsProduct(const SolverOptions& options);

/// One steady problem, from its first mesh to its tolerance. All is collective.
class Refinement {
 public:
  Refinement(const Problem& problem, const Equations& equations, const Comm& comm,
             const Options& options, const Stopwatch& stopwatch, const Errand& errand);
  Result run();
  /// As one stage on the way to a problem: from the last stage, and with no second try. Nothing if
  /// that fails.
  std::optional<Foothold> climb(const Foothold& from, Refinement& whole);

 private:
  void standOn(const Foothold& foothold);
  bool stepOrClimb();
  bool mayUseStages() const;
  /// Raises the Dirichlet data in stages, each on a mesh of its own, and tells whether that led to
  /// a start for the problem itself.
  bool climbsInStages();
  /// What there is, if the time was up before the first estimate.
  Result unfinished();
  /// Solves on the current mesh, and tells whether that was enough. If not, it makes the next mesh
  /// or names the obstacle.
  bool step();
  /// The richer solve costs most of a step. So a mesh that is bound to fail, or a first one that is
  /// far finer than need be, is left without it.
  bool movesOnByPreview(const MeshSolver& solver, const Result& result);
  /// Newton's method may fail only because the mesh is too coarse for the steepest part of g.
  bool startsAgain(const Result& result);
  /// The needles' own depth may be what limits the amplification. Deeper ones will tell.
  bool checksStability(const Estimate& estimate);
  void planAgain(double stricter);
  /// Refines the mesh until the upper modes of the guess are below this share of it.
  void fitToGuess(double goal);
  void aimAt(double goal);
  void advance(const Result& result, const Estimate& estimate, double goal,
               const std::vector<Indicator>& indicators);
  bool missesSpot(const Estimate& estimate) const;
  long long unknownsOf(const Mesh& mesh) const {
    return detail::unknownsOf(analysis_->equations, mesh);
  }

  const Problem& problem_;
  const Stopwatch& stopwatch_;
  const Options& given_;
  Arena arena_;  ///< keeps the memory of the factors from one mesh to the next

  const Comm& comm_;
  Options options_;
  double goal_ = 0;
  long long mostUnknowns_ = 0;
  std::optional<Analysis> analysis_;
  MeshKind kind_ = MeshKind::Local;
  std::optional<Mesh> start_;
  std::optional<Mesh> mesh_;
  Guess guess_;
  std::function<Shortfall(const Solved&)> sequel_;
  double bestError_ = HUGE_VAL;  ///< of all that is asked, in the measure of the fields' tolerance
  QuantityErrors quantityErrors_;  ///< of the best
  std::string shortfall_;
  std::vector<double> sizes_;
  std::optional<Result> first_;  ///< the last, until one has an estimate
  std::optional<Result> best_;
  std::string obstacle_;
  std::string roughest_;
  std::string failure_;            ///< of Newton's method, on the last mesh that had one
  std::optional<double> doubted_;  ///< an amplification that is being checked
  double instability_ = 0;         ///< the amplification, if it spoils the best result
  double setupSeconds_ = 0;
  double milestone_ = 0;
  double usedPatience_ = 0;  ///< since the milestone, as a share
  double lastError_ = widestRadius;
  double radius_ = widestRadius;  ///< of cusps
  bool variesAlongBothAxes_;
  bool isStage_;
  bool hasUsedStages_ = false;
  bool hasRunSequel_ = false;
  int restarts_ = 0;
  int solves_ = 0;
  int previews_ = 0;
  int newtonSteps_ = 0;
  Result::Work work_;
};

}  // namespace Stroma::detail
