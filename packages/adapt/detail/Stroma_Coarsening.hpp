#pragma once

#include <vector>

#include "Stroma_Field.hpp"
#include "detail/Stroma_Cells.hpp"

namespace Stroma::detail {

/// Finds the cells of a mesh that some fields no longer need.
class Coarsening {
 public:
  /// The fields are on the same cells, with any degrees, and `allowed` is what they may lose on
  /// each of this rank's elements, for one field after another. No cell becomes coarser than
  /// `floor` is there. Collective.
  Coarsening(const Mesh& mesh, const Mesh& floor, const std::vector<Field>& fields,
             const std::vector<double>& allowed);

  /// A refinement of that mesh, with pairs of those cells merged and their degrees lowered, where
  /// it has left them alone.
  Mesh appliedTo(const Mesh& refined) const;

 private:
  struct Merger {
    std::vector<long long> parts;
    Cell whole;
  };
  void propose(const Cells& floor);

  Mesh mesh_;
  std::vector<Merger> mergers_;
};

}  // namespace Stroma::detail
