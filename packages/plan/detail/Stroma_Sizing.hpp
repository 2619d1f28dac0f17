#pragma once

#include <memory>

#include "Stroma_MeshOptions.hpp"
#include "detail/Stroma_Bands.hpp"
#include "detail/Stroma_Irregularities.hpp"

namespace Stroma::detail {

/// All that is known of a problem before it is solved.
struct Analysis {
  Analysis(const Problem& problem, const MeshOptions& options);

  Coefficients coefficients;
  Loads loads;
  std::shared_ptr<const Patchwork> patchwork;
  std::shared_ptr<const Irregularities> irregularities;
};

/// What a mesh is likely to need for an accuracy, a share of the largest |u|.
class Sizing {
 public:
  Sizing(const Analysis& analysis, double accuracy)
      : analysis_(analysis),
        coefficients_(analysis.coefficients),
        patchwork_(*analysis.patchwork),
        accuracy_(accuracy) {}

  /// A guess, as only a solve tells how smooth the data are.
  int bulkDegree(const Cell& cell) const;
  /// With heights as shares of |u|.
  Layer layerOf(const PatchLine& line) const;
  /// They hold the layers that end there, and the singular part of u.
  Bands boxesFor(const Singularity& singularity) const;

 private:
  bool hasPlainData(int patch) const;
  const Seam* wallAt(const PatchLine& line) const;
  Layer layersAt(const Corner& corner) const;
  void gradeTowards(const Singularity& singularity, double length, Bands& bands) const;

  const Analysis& analysis_;
  const Coefficients& coefficients_;
  const Patchwork& patchwork_;
  double accuracy_;
};

}  // namespace Stroma::detail
