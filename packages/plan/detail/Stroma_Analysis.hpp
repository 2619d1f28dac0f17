#pragma once

#include <memory>
#include <vector>

#include "Stroma_MeshOptions.hpp"
#include "detail/Stroma_Irregularities.hpp"
#include "detail/Stroma_Wakes.hpp"

namespace Stroma::detail {

/// Equations whose layers a mesh must hold: those of a steady problem, or of a step in time.
struct Stage {
  explicit Stage(Equations given, double share = 1)
      : equations(std::move(given)), fields(sketchesOf(equations)), weight(share) {}

  Equations equations;
  std::vector<Sketch> fields;
  double weight;            ///< how far an error in a layer matters at the next output
  bool isRestless = false;  ///< whether its walls may yet take other values
  bool isSteered = false;   ///< whether even those that are insulated may
};

/// All that is known of a problem before it is solved.
struct Analysis {
  /// The problem gives only its domain. The first stage has the widest layers, and the first so
  /// many are searched for irregularities.
  Analysis(const Problem& problem, std::vector<Stage> all, const MeshOptions& options,
           std::size_t searched = 1);

  std::vector<Stage> stages;
  Equations equations;                         ///< of the first stage
  std::vector<Sketch> fields;                  ///< of those that are searched
  std::shared_ptr<const Patchwork> patchwork;  ///< without fans
  std::shared_ptr<const Irregularities> irregularities;
  Wakes wakes;  ///< that the patches follow
  /// An axis of a rectangle along which nothing varies, so that the fields do not either.
  std::optional<Axis> uniformAxis;
  /// Whether a layer on a rectangle may end where a coefficient changes branch.
  bool layersEndAtBranches = false;
  /// Whether a product mesh is likely to be the quickest: for the classic equation on a rectangle,
  /// if only its shape makes singular points. A field without a reaction needs the exact balances
  /// of a local one.
  bool suitsProduct = false;
};

}  // namespace Stroma::detail
