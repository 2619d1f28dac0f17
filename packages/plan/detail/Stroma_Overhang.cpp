#include "detail/Stroma_Overhang.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>
#include <vector>

#include "detail/Stroma_Bands.hpp"
#include "detail/Stroma_Matrix.hpp"

#include "detail/Stroma_Partitions.hpp"
namespace Stroma::detail {
namespace {

/// Patches grow away from a wall, so beyond this many neighbours a layer has faded, or is wide
/// enough for any degree.
constexpr int furthestNeighbour = 3;
/// The line is taken as so many chords.
constexpr int chordsOfLine = 4;

double distanceFrom(const std::vector<Arc>& chords, const Point& point) {
  double distance = HUGE_VAL;
  for (const Arc& chord : chords)
    distance = std::min(distance, lengthOf(chord.at(chord.footOf(planar(point))) - planar(point)));
  return distance;
}

/// Tells whether the layer reaches the cell.
bool holdIn(const Patchwork& patchwork, const std::vector<Arc>& chords, const Layer& layer,
            double accuracy, Cell& cell) {
  const std::vector<double> thirds{-1, 0, 1};
  const Sites sites =
      patchwork
          .image(cell.patch, {{pointsOf(cell[Axis::X], thirds), pointsOf(cell[Axis::Y], thirds)}})
          .sites;
  Eigen::Matrix3d depths;
  for (int i = 0; i < depths.size(); ++i) depths(i / 3, i % 3) = distanceFrom(chords, sites[i]);
  bool isReached = false;
  for (const Axis axis : allAxes) {
    for (int k = 0; k < 3; ++k) {
      const Eigen::Vector3d along =
          axis == Axis::X ? depths.col(k) : Eigen::Vector3d(depths.row(k));
      const double travel = std::abs(along[0] - along[1]) + std::abs(along[1] - along[2]);
      for (const auto& [width, height, turn] : layer) {
        const double left = height * std::exp(-along.minCoeff() / width);
        if (!(left > accuracy)) continue;
        isReached = true;
        cell[axis].degree =
            std::max(cell[axis].degree, degreeForDecay(travel / width, accuracy / left, turn));
      }
    }
  }
  return isReached;
}

}  // namespace

void holdOverhang(const Patchwork& patchwork, const PatchLine& line, const Layer& layer,
                  double accuracy, Carver& carver) {
  const Sites ends =
      patchwork
          .image(line.patch,
                 gridAcross(normalOf(line.side), {line.position},
                            evenlyAlong(tangentOf(line.side), patchwork.frame(), chordsOfLine)))
          .sites;
  std::vector<Arc> chords;
  for (std::size_t i = 1; i < ends.size(); ++i)
    chords.emplace_back(planar(ends[i - 1]), planar(ends[i]));

  const std::vector<Patch>& patches = patchwork.patches();
  std::set<int> known{line.patch};
  std::vector<int> front{line.patch};
  for (int ring = 0; ring < furthestNeighbour; ++ring) {
    for (const int patch : std::exchange(front, {})) {
      for (const Seam& seam : patches[patch].seams.values) {
        if (!seam.isInner() || patches[seam.patch].region != patches[patch].region) continue;
        // A patch at a wall has needles and boxes of its own.
        const auto& seams = patches[seam.patch].seams.values;
        if (std::any_of(seams.begin(), seams.end(), [](const Seam& s) { return s.isWall(); }) ||
            !known.insert(seam.patch).second)
          continue;
        std::vector<Cell>& cells = carver.cellsOf(seam.patch);
        if (cells.size() == 1 && holdIn(patchwork, chords, layer, accuracy, cells[0]))
          front.push_back(seam.patch);
      }
    }
  }
}

}  // namespace Stroma::detail
