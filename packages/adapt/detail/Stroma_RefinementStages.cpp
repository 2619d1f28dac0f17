// The part of Refinement that comes to a hard problem by easier ones.

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Indefinite.hpp"
#include "detail/Stroma_Refinement.hpp"

namespace Stroma::detail {
namespace {

/// A stage that needs more meshes than this after the last has taken too long a stride.
constexpr int mostMeshesOfStage = 4;

Equations withoutQuestions(const Equations& equations) {
  std::vector<Statement> statements;
  for (const Coefficients& field : equations) {
    Statement& statement = statements.emplace_back(*field.given);
    statement.quantities.clear();
    statement.unknowns.clear();
  }
  return equations.restated(statements);
}

}  // namespace

std::optional<Foothold> Refinement::climb(const Foothold& from, Refinement& whole) {
  isStage_ = true;
  standOn(from);
  try {
    while (obstacle_.empty() && !step()) {
      if (solves_ == (from.guess.isEmpty() ? usualPatience : mostMeshesOfStage))
        obstacle_ = "too far";
    }
  } catch (const Indefinite&) {
    obstacle_ = "singular";
  }
  whole.newtonSteps_ += newtonSteps_;
  whole.work_ += work_;
  if (!obstacle_.empty() || instability_ > 0) return std::nullopt;
  return Foothold{*mesh_, guess_, sizes_};
}

void Refinement::standOn(const Foothold& foothold) {
  mesh_ = foothold.mesh;
  guess_ = foothold.guess;
  sizes_ = foothold.sizes;
  milestone_ = HUGE_VAL;
}

bool Refinement::stepOrClimb() {
  try {
    return step();
  } catch (const Indefinite&) {
    if (!analysis_->equations.isNonlinear()) throw;
    if (!climbsInStages() && obstacle_.empty())
      obstacle_ =
          "Newton's method came to a state about which the equations are singular, where an "
          "Initial Guess may help";
    return false;
  }
}

bool Refinement::mayUseStages() const {
  return !isStage_ && !hasUsedStages_ && !analysis_->equations.isScalar() &&
         analysis_->equations.isNonlinear();
}

bool Refinement::climbsInStages() {
  const Equations whole = analysis_->equations.frozen();
  if (!mayUseStages()) return false;
  hasUsedStages_ = true;
  Options options = given_;
  options.mesh.tolerance = toleranceOfStage;
  // The last stage has the thinnest layers, and a stage whose mesh lacks them is slow to
  // converge.
  std::optional<Foothold> ground;
  collectively(comm_, [&] { ground = {firstMesh(*analysis_, options.mesh, kind_), {}, {}}; });
  const std::optional<Foothold> top =
      inStages(whole, [&](double share, const std::optional<Foothold>& from) {
        std::optional<Equations> equations;
        collectively(comm_, [&] {
          equations = withoutQuestions(whole.flow() ? withShareOfInertia(whole, share)
                                                    : withShareOfWalls(whole, share));
        });
        return Refinement(problem_, *equations, comm_, options, stopwatch_, {})
            .climb(from.value_or(*ground), *this);
      });
  if (!top && whole.flow())
    obstacle_ =
        "no steady flow was found, from rest or by way of slower ones. There may be none: give "
        "Time/End to follow it in time";
  if (!top) return false;
  standOn(*top);
  failure_.clear();
  return true;
}

}  // namespace Stroma::detail
