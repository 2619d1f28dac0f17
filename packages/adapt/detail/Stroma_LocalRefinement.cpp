#include "detail/Stroma_LocalRefinement.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "detail/Stroma_CellMap.hpp"
#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {
namespace {

constexpr int lowestDegree = 4;
constexpr int highestDegree = 20;
constexpr int largestRaise = 6;
constexpr double slowDecay = 0.55;  ///< above it, a split gains more than degrees do

/// Decides for each cell: a needle, more boxes at a singular point, halves, higher degrees, or
/// nothing.
class LocalRefiner {
 public:
  LocalRefiner(const Cells& cells, const std::vector<Indicator>& indicators,
               const Analysis& analysis, const Aim& aim)
      : cells_(cells), indicators_(indicators), analysis_(analysis), aim_(aim) {
    for (const Singularity& singularity : analysis.irregularities->singularities) {
      if (singularity.strength > 0) markTips(singularity);
    }
  }

  std::vector<Cell> refined() const {
    std::vector<Cell> result;
    for (long long number = 0; number < cells_.count(); ++number) {
      if (const auto tip = tips_.find(number); tip != tips_.end()) {
        addRings(cells_[number], tip->second, result);
        continue;
      }
      const PerAxis<Partition> pieces = piecesOf(number);
      for (const Interval& x : pieces[Axis::X]) {
        for (const Interval& y : pieces[Axis::Y])
          result.push_back({cells_[number].patch, {{x, y}}});
      }
    }
    return result;
  }

 private:
  /// A cell with a singular point at a corner, and the boxes that it gets.
  struct Tip {
    PerAxis<bool> isAtUpper;
    std::vector<int> degrees;  ///< of each ring, and last of the new tip
  };

  /// All cells at the point are graded alike, as the error of one spreads to the others.
  void markTips(const Singularity& singularity) {
    std::map<long long, PerAxis<bool>> around;
    double error = 0;
    for (const Place& place : singularity.corner.places) {
      for (const double x : {-1e-100, 1e-100}) {
        for (const double y : {-1e-100, 1e-100}) {
          const Coordinate s = shifted(place.at[Axis::X], x);
          const Coordinate t = shifted(place.at[Axis::Y], y);
          const Rectangle& frame = cells_.patchwork().frame();
          if (s - frame.x0 < 0 || frame.x1 - s < 0 || t - frame.y0 < 0 || frame.y1 - t < 0)
            continue;
          const long long cell = cells_.locate({place.patch, {{s, t}}});
          around[cell] = {{x < 0, y < 0}};
          const Indicator& indicator = indicators_[cell];
          error = std::max({error, indicator.tipError, 2 * aim_.amplification * indicator.tail(),
                            2 * *std::max_element(indicator.defects.values.begin(),
                                                  indicator.defects.values.end())});
        }
      }
    }
    if (error <= aim_.threshold) return;
    const double gain = -std::log(boxGrading) *
                        std::clamp(singularity.exponent > 0 ? singularity.exponent : 2, 0.2, 2.0);
    const int levels = std::min(static_cast<int>(std::ceil((aim_.excess(error) + 0.5) / gain)), 20);
    for (const auto& [number, isAtUpper] : around) {
      const Cell cell = cells_[number];
      const PerAxis<double> halves = halfWidthsOf(cells_.patchwork(), cell);
      const auto [thinner, thicker] = std::minmax(halves[Axis::X], halves[Axis::Y]);
      const auto isAtEnd = [&, ends = isAtUpper](Axis axis) {
        return std::any_of(
            singularity.corner.places.begin(), singularity.corner.places.end(),
            [&, upper = ends[axis]](const Place& place) {
              return place.patch == cell.patch &&
                     (upper ? cell[axis].upper : cell[axis].lower) - place.at[axis] == 0;
            });
      };
      if (thicker < singularity.smallest || thicker > 30 * thinner ||
          thinner < 1e-45 * singularity.corner.size || !isAtEnd(Axis::X) || !isAtEnd(Axis::Y))
        continue;
      Tip& tip = tips_[number] = {isAtUpper, {}};
      for (int level = 0; level < levels; ++level)
        tip.degrees.push_back(ringDegree(aim_.target / (5 * error) * std::exp(gain * level)));
      tip.degrees[0] =
          std::max(tip.degrees[0], std::max(cell[Axis::X].degree, cell[Axis::Y].degree) - 1);
      tip.degrees.push_back(std::min(tip.degrees.back(), 5));
    }
  }

  static void addRings(Cell cell, const Tip& tip, std::vector<Cell>& result) {
    for (std::size_t level = 0; level + 1 < tip.degrees.size(); ++level) {
      PerAxis<Partition> halves;
      for (const Axis axis : allAxes) {
        cell[axis].degree = tip.degrees[level];
        halves[axis] =
            splitFromEnd(cell[axis], tip.isAtUpper[axis], {boxGrading * cell[axis].width});
        if (tip.isAtUpper[axis]) std::swap(halves[axis][0], halves[axis][1]);
        cell[axis] = halves[axis][0];
      }
      for (int i = 1; i < 4; ++i)
        result.push_back({cell.patch, {{halves[Axis::X][i / 2], halves[Axis::Y][i % 2]}}});
    }
    cell[Axis::X].degree = cell[Axis::Y].degree = tip.degrees.back();
    result.push_back(cell);
  }

  PerAxis<Partition> piecesOf(long long number) const {
    const Cell cell = cells_[number];
    const Indicator& indicator = indicators_[number];
    PerAxis<Partition> pieces{{Partition{cell[Axis::X]}, Partition{cell[Axis::Y]}}};
    const double defect =
        *std::max_element(indicator.defects.values.begin(), indicator.defects.values.end());
    if (std::max(aim_.amplification * indicator.tail(), defect) <= aim_.threshold) return pieces;

    const PerAxis<double> halves = halfWidthsOf(cells_.patchwork(), cell);
    PerSide<double> layers;
    for (const Side side : allSides) layers[side] = layerWidthIn(cell, side, indicator.reaction);
    // A tail far below a neighbour's is left for later, as it may show only that one's pollution.
    double pollution = 0;
    for (const Contact& contact : cells_.contactsOf(number))
      pollution =
          std::max(pollution, contact.isWall() ? 0 : indicators_[contact.other].tail() / 300);
    for (const Axis axis : allAxes) {
      pieces[axis] =
          withNeedles(cell[axis], indicator, axis, layers, cell[axis].halfWidth() / halves[axis]);
      if (pieces[axis].size() == 1) pieces[axis] = withWiderNeedle(number, axis, halves[axis]);
    }
    // A missed layer spoils the modes along it too.
    const bool getsNeedle = pieces[Axis::X].size() + pieces[Axis::Y].size() > 2;
    for (const Axis axis : allAxes) {
      const Smoothness& smoothness = indicator.along[axis];
      if (pieces[axis].size() > 1 || smoothness.tail <= pollution) continue;
      if (const Partition better = resolved(cell[axis], smoothness);
          better.size() == 1 || !getsNeedle)
        pieces[axis] = better;
    }

    return pieces;
  }

  double layerWidthIn(const Cell& cell, Side side, double reaction) const {
    const Patchwork& patchwork = cells_.patchwork();
    const CellMap map(patchwork, cell, {normalOf(side) == Axis::X ? 0.999 * outwardSign(side) : 0},
                      {normalOf(side) == Axis::Y ? 0.999 * outwardSign(side) : 0});
    return layerWidthAt(analysis_.coefficients.materialOf(patchwork, cell.patch), reaction,
                        map.sites()[0], map.normal(0, side), patchwork.diameter());
  }

  /// A defect far above the tail is a layer that the polynomials cannot see.
  Partition withNeedles(const Interval& interval, const Indicator& indicator, Axis axis,
                        const PerSide<double>& layers, double unit) const {
    Partition pieces{interval};
    for (const Side side : sidesAcross(axis)) {
      const double layer = unit * layers[side];
      const double size = indicator.defects[side];
      if (size <= std::max({aim_.threshold, 30 * indicator.along[axis].tail,
                            10 * indicator.along[other(axis)].tail}))
        continue;
      const Bands bands = needlesFor({{layer}}, std::exp(-aim_.excess(size)));
      if (bands.empty() ||
          interval.width < std::max(4 * bands[0].reach, layer * interval.degree * interval.degree))
        continue;
      std::vector<double> distances;
      for (auto band = bands.rbegin(); band != bands.rend(); ++band)
        distances.push_back(band->reach);
      Partition cut = splitFromEnd(pieces.back(), isUpper(side), distances);
      for (std::size_t i = 0; i < bands.size(); ++i)
        cut[isUpper(side) ? i + 1 : bands.size() - 1 - i].degree = bands[i].degree;
      pieces.pop_back();
      append(pieces, cut);
    }
    return pieces;
  }

  /// A layer may outlast its needles, if the data are wider than the equation would make it, or if
  /// it decays slowly.
  Partition withWiderNeedle(long long number, Axis axis, double halfWidth) const {
    const Cell cell = cells_[number];
    const Indicator& indicator = indicators_[number];
    const auto isFlat = [&](Axis a) {
      return indicator.along[a].decay(cell[a].degree) > 0.8 &&
             indicator.along[a].tail > indicator.tail() / 10;
    };
    for (const Contact& contact : cells_.contactsOf(number)) {
      if (contact.isWall() || normalOf(contact.side) != axis || contact.share < 0.3) continue;
      const PerAxis<double> across = halfWidthsOf(cells_.patchwork(), cells_[contact.other]);
      const double needle = across[normalOf(contact.otherSide)];
      const double defect = indicator.defects[contact.side];
      const bool isNeedle = 12 * needle < std::min(halfWidth, across[tangentOf(contact.otherSide)]);
      if (!isNeedle || defect <= std::max(aim_.threshold, 0.5 * indicator.tail()) ||
          defect < indicator.defects[opposite(contact.side)] ||
          !(isFlat(Axis::X) || isFlat(Axis::Y)))
        continue;
      Partition cut = splitFromEnd(cell[axis], isUpper(contact.side),
                                   {3 * needle / halfWidth * cell[axis].width});
      cut[isUpper(contact.side) ? 1 : 0].degree =
          degreeForDecay(20, std::exp(-aim_.excess(defect)));
      return cut;
    }
    return {cell[axis]};
  }

  Partition resolved(Interval interval, const Smoothness& smoothness) const {
    const double error = aim_.amplification * smoothness.tail;
    if (error <= aim_.threshold) return {interval};
    const double decay = smoothness.decay(interval.degree);
    const double needed =
        std::ceil((aim_.excess(error) + 0.5) / -std::log(std::clamp(decay, 0.05, slowDecay)));
    // A few modes say little of the smoothness.
    if ((decay < slowDecay && interval.degree + needed <= highestDegree) || interval.degree < 6) {
      interval.degree +=
          std::clamp(static_cast<int>(needed), 1, decay < 0.35 ? 2 * largestRaise : largestRaise);
      return {interval};
    }
    if (decay > 0.8 || interval.degree > 14)
      interval.degree = std::max(lowestDegree + 2, interval.degree - 1);
    const auto [less, more] = std::minmax(smoothness.lower, smoothness.upper);
    if (more <= 3 * less) return splitEvenly(interval, 2);
    return splitFromEnd(interval, smoothness.upper > smoothness.lower,
                        {boxGrading * interval.width});
  }

  const Cells& cells_;
  const std::vector<Indicator>& indicators_;
  const Analysis& analysis_;
  const Aim& aim_;
  std::map<long long, Tip> tips_;
};

}  // namespace

Mesh refinedLocally(const Mesh& mesh, const Estimate& estimate,
                    const std::vector<Indicator>& indicators, const Analysis& analysis,
                    double goal) {
  if (estimate.largestMiss() > std::max(goal * estimate.scale, estimate.measured() / 10)) {
    Mesh finer = withFeatures(mesh, estimate.missed, estimate.scale, goal);
    if (finer.unknowns() != mesh.unknowns()) return finer;
  }
  Aim aim(estimate, indicators, goal);
  // An unresolved front pollutes all around it, so only the worst cells can be believed.
  const double least = aim.error > 0.02 * estimate.scale    ? 0.03
                       : aim.error > 0.002 * estimate.scale ? 0.003
                                                            : 1e-4;
  aim.threshold = std::clamp(aim.target, least * aim.error, 0.2 * aim.error);
  return aim.pursue(mesh, [&] {
    return Mesh(Cells(mesh.cells().sharedPatchwork(),
                      LocalRefiner(mesh.cells(), indicators, analysis, aim).refined()));
  });
}

Mesh withFeatures(const Mesh& mesh, const std::vector<Feature>& features, double scale,
                  double goal) {
  const Patchwork& patchwork = mesh.cells().patchwork();
  Carver carver(mesh.cells().sharedPatchwork(), mesh.cells().all());
  for (const Feature& feature : features) {
    const double effect = feature.effect(scale);
    if (effect <= goal * scale || feature.isSection) continue;
    const Rectangle& box = feature.extent;
    const double longer = std::max(box.x1 - box.x0, box.y1 - box.y0);
    const double width = feature.isOnWall ? longer : std::min(box.x1 - box.x0, box.y1 - box.y0);
    Bands bands;
    for (double reach = width; reach < patchwork.diameter(); reach /= boxGrading)
      bands.insert(bands.begin(), {reach, ringDegree(5 * goal * scale / effect)});
    if (patchwork.isRectangle()) {
      const Cell core{0, {{between({box.x0, box.x1}, 0)[0], between({box.y0, box.y1}, 0)[0]}}};
      carver.addBoxes(core, bands);
      carver.addEdges(core);
      continue;
    }
    // It may lie across the seams of patches.
    std::set<int> done{feature.place.patch};
    carver.addBoxes(feature.place, bands);
    for (int i = 0; i < 4; ++i) {
      const std::optional<Place> place = patchwork.locate(
          {i < 2 ? box.x0 - width : box.x1 + width, i % 2 == 0 ? box.y0 - width : box.y1 + width});
      if (place && done.insert(place->patch).second) carver.addBoxes(*place, bands);
    }
  }
  return carver.mesh();
}

}  // namespace Stroma::detail
