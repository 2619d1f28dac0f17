#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "Stroma_Problem.hpp"
#include "detail/Stroma_Input.hpp"
#include "detail/Stroma_Kinetics.hpp"
#include "detail/Stroma_Patchwork.hpp"

namespace Stroma::detail {

/// The coefficients of −∇·(ν∇u) + b·∇u + a·u + g(u) in one region.
struct Material {
  bool flows() const {
    return velocity[Axis::X].constant() != 0.0 || velocity[Axis::Y].constant() != 0.0;
  }
  /// Whether the operator is a sum of one along x and one along y, each with a parity.
  bool isPlain() const {
    return diffusion.constant() && reaction.constant() && !flows() && !kinetics;
  }
  std::vector<const Input*> inputs() const {
    std::vector<const Input*> all{&diffusion, &velocity[Axis::X], &velocity[Axis::Y], &reaction};
    for (const Input& pattern : patterns) all.push_back(&pattern);
    return all;
  }

  Input diffusion;
  PerAxis<Input> velocity;
  Input reaction;
  Kinetics kinetics;
  bool isOwn;                     ///< whether its region is given anything of its own
  std::vector<Input> patterns{};  ///< they vary where g does, and may not be finite
};

/// The left-hand side of the condition on one boundary.
struct Wall {
  bool isDirichlet() const { return kind == BoundaryCondition::Kind::Dirichlet; }

  BoundaryCondition::Kind kind;
  Input robin;       ///< α, which is zero on all but Robin walls
  std::string list;  ///< of a deck, that gives the condition
};

/// The left-hand side of a valid Problem.
struct Coefficients {
  explicit Coefficients(const Problem& problem);

  const Wall& wall(Side side) const { return walls[static_cast<int>(side)]; }
  const Material& materialOf(const Patchwork& patchwork, int patch) const {
    return materials[patchwork.patches()[patch].region];
  }

  bool flows() const;
  bool isNonlinear() const;

  double epsilon;                           ///< or else √ν, somewhere
  std::shared_ptr<const Patchwork> domain;  ///< in its coarsest patches
  std::vector<Material> materials;          ///< of each region
  std::vector<Wall> walls;                  ///< of each boundary
  /// Whether this is −ε²Δu + a·u with no periodic side: what Tensor and its weights are made for.
  bool isClassic = true;

  /// However coarse the mesh, data are sampled at this many points across the domain.
  int fewestSamples = 41;
  /// Whether a nearly singular operator gets a term that holds the level of u; see Pool.
  bool pinsLevel = false;
  /// Whether jumps across faces weigh more; see EdgeScales. Only Skeleton and Cluster take no more
  /// steps for that.
  bool hasFirmFaces = false;
};

/// The right-hand side of the condition on one boundary: value + n·gradient.
struct WallData {
  std::vector<double> sample(const Sites& sites,
                             const std::function<Planar(std::size_t)>& normal) const;
  std::optional<double> constant() const { return gradient ? std::nullopt : value.constant(); }

  Input value;
  std::optional<PerAxis<Input>> gradient{};  ///< of an exact solution
};

/// The right-hand side of a Problem, with the defaults filled in.
struct Loads {
  Loads(const Problem& problem, const Coefficients& coefficients, const Data& data = {});

  std::vector<Input> sources;   ///< in each region
  std::vector<WallData> walls;  ///< on each boundary
  std::optional<Input> exact;   ///< u, if the source is derived from it
};

/// A number for each region, the same for two between which nothing can jump.
std::vector<int> kindsOfRegions(const Coefficients& coefficients, const Loads& loads);

/// The points inside a rectangle, in ascending order, where a coefficient or load may jump or kink,
/// merged with those already known.
std::vector<double> branchPoints(const Coefficients& coefficients, const Loads& loads, Axis axis,
                                 std::vector<double> points = {});

/// An exact solution or one of its derivatives as an Input.
Input exactInput(const Function& function);

}  // namespace Stroma::detail
