#include "detail/Stroma_Analysis.hpp"

#include <algorithm>
#include "detail/Stroma_Algebra.hpp"
#include "detail/Stroma_PatchMesh.hpp"

namespace Stroma::detail {

namespace {

/// Whether the flux along an axis vanishes, if nothing varies along it.
bool carriesNothingAlong(Axis axis, const Coefficients& field) {
  const Law& flux = field.materials[0].flux[axis];
  const auto isAlong = [=](const Variable& variable) {
    return variable.kind == (axis == Axis::X ? Variable::Kind::SlopeX : Variable::Kind::SlopeY)
               ? std::optional(0.0)
               : std::nullopt;
  };
  return !flux || constantOf(substituted(flux.expression(), isAlong)) == 0.0;
}

/// On a rectangle.
bool isUniformAlong(Axis axis, const Stage& stage) {
  const Patchwork& domain = stage.equations.domain();
  return domain.symmetryAxis() != other(axis) && !stage.isSteered &&
         std::all_of(stage.fields.begin(), stage.fields.end(), [&](const Sketch& field) {
           const auto holdsNothing = [&](Side side) {
             return hasNoInflux(field.coefficients, field.loads, static_cast<int>(side)) &&
                    !field.coefficients.given->walls[static_cast<int>(side)].isInTime;
           };
           return holdsNothing(lowerSide(axis)) && holdsNothing(upperSide(axis)) &&
                  field.coefficients.given->isUniformAlong(axis) &&
                  carriesNothingAlong(axis, field.coefficients);
         });
}

}  // namespace

Analysis::Analysis(const Problem& problem, std::vector<Stage> all, const MeshOptions& options,
                   std::size_t searched)
    : stages(std::move(all)), equations(stages[0].equations) {
  for (std::size_t i = 0; i < searched; ++i)
    fields.insert(fields.end(), stages[i].fields.begin(), stages[i].fields.end());
  validate(options, equations.domain());
  patchwork = problem.shape ? patchworkOf(problem, options.size) : equations[0].domain;
  if (problem.shape && problem.shape->outline() != nullptr && !equations.isInTime()) {
    Wakes found(fields, *problem.shape->outline());
    if (const std::shared_ptr<const Patchwork> guided = found.patches(options.size)) {
      patchwork = bodyOf(problem, guided);
      wakes = std::move(found);
    }
  }
  irregularities = std::make_shared<const Irregularities>(fields, *patchwork);
  if (!patchwork->isRectangle()) return;

  const std::vector<Singularity>& points = irregularities->singularities;
  layersEndAtBranches = !equations[0].isClassic;
  suitsProduct = equations[0].isClassic && equations[0].materials[0].reaction.constant() != 0.0 &&
                 std::all_of(points.begin(), points.end(),
                             [](const Singularity& point) { return point.strength == 0; });
  for (const Axis axis : allAxes) {
    if (std::all_of(stages.begin(), stages.end(),
                    [=](const Stage& stage) { return isUniformAlong(axis, stage); }))
      uniformAxis = axis;
  }
}

}  // namespace Stroma::detail
