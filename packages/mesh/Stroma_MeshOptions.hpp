#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "Stroma_Geometry.hpp"

namespace Stroma {

enum class MeshType {
  Automatic,  ///< refined until `tolerance` is met
  P,          ///< uniform cells, or the given breakpoints
  RP,         ///< the same with a needle of width τ = κWε/√a at each layer side
  HP          ///< the same with each needle split again at τσ, τσ², …, τσ^levels
};

/// The Mesh list of a deck; doc/decks.md describes each member.
struct MeshOptions {
  MeshType type = MeshType::Automatic;
  int degree = 16;
  PerAxis<int> elements{{1, 1}};
  std::vector<Side> layerSides{allSides.begin(), allSides.end()};
  double kappa = 1;
  int levels = 4;
  double grading = 0.25;
  PerAxis<std::vector<double>> breakpoints{};
  PerAxis<std::vector<int>> degrees{};
  double tolerance = 1e-6;
  int maximumUnknowns = 500000;
  double maximumSeconds = std::numeric_limits<double>::infinity();
  double size = std::numeric_limits<double>::infinity();
  /// Layer Sides by name, in place of `layerSides`. A Shape has layers at all walls without it.
  std::optional<std::vector<std::string>> layerWalls{};
};

}  // namespace Stroma
