#pragma once

#include <algorithm>
#include "detail/Stroma_Analysis.hpp"
#include "detail/Stroma_Bands.hpp"
#include "detail/Stroma_CornerProfile.hpp"

namespace Stroma::detail {

/// What a mesh is likely to need for an accuracy, a share of the largest |u|.
class Sizing {
 public:
  Sizing(const Analysis& analysis, double accuracy)
      : analysis_(analysis),

        patchwork_(*analysis.patchwork),
        accuracy_(accuracy) {}

  double accuracy() const { return accuracy_; }

  /// A guess, as only a solve tells how smooth the data are. Across a thin cell it is lower, if the
  /// axis is given.
  int bulkDegree(const Cell& cell, std::optional<Axis> axis = std::nullopt) const;

  /// Raises the degrees of cells until they resolve the part of u that the source drives, as far as
  /// a few samples show it.
  void fitToSources(std::vector<Cell>& cells) const;

  /// With heights as shares of |u|.
  Layer layerOf(const PatchLine& line) const;

  /// Those of all lines that end at a corner.
  Layer layersAt(const Corner& corner) const;

  /// The boxes that hold those. There may be none.
  Bands boxesFor(const Corner& corner, const Layer& layer) const;

  CornerProfile profileAt(const Singularity& singularity, const Layer& layer) const;

 private:
  void fitToSource(const Sketch& field, std::vector<Cell>& cells) const;
  /// Lowers a field's layer to the height that its wall or border leaves it.
  Layer lowered(Layer layer, const Stage& stage, const Sketch& field, const PatchLine& line,
                bool isCoupled) const;
  /// Whether the fields are constant outside their layers, if they have any.
  bool hasPlainData(int patch) const;
  bool hasUniformData(int patch) const;
  template <class Test>
  bool anyField(Test test) const {
    return std::any_of(analysis_.fields.begin(), analysis_.fields.end(), test);
  }
  const Seam* seamAt(const PatchLine& line) const;

  const Analysis& analysis_;

  const Patchwork& patchwork_;
  double accuracy_;
};

}  // namespace Stroma::detail
