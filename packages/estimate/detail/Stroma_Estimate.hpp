#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "detail/Stroma_Irregularities.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Smoothness.hpp"
#include "detail/Stroma_Streams.hpp"

namespace Stroma::detail {

class Form;

/// What the solution of higher degree shows on one element.
struct Indicator {
  double tail() const { return std::max(along[Axis::X].tail, along[Axis::Y].tail); }

  double defect() const { return largestMagnitude(defects.values.data(), defects.values.size()); }

  PerAxis<Smoothness> along;
  PerSide<double> defects;
  double tipError = 0;  ///< if the element touches a singular point
  double reaction = 0;  ///< the mean of a + ∂g/∂u
  double field =
      0;  ///< whose defect and reaction these are; a double, to be passed on with the rest
};

/// What is known of a field's pointwise error.
struct Estimate {
  double relative() const;
  /// The absolute error that refinement could lower, but for the features that the mesh has missed.
  double measured() const;
  double largestMiss() const;

  /// Of the cells of all ranks. Collective.
  std::vector<Indicator> allIndicators(const Layout& layout) const;

  /// The error of the solution that is returned, over the difference: 1, or less for the richer
  /// one. It is more where a flow amplifies errors.
  double remainder = 1;
  double scale = 0;                     ///< the largest |u|
  double difference = 0;                ///< the largest distance from the solution of higher degree
  double defect = 0;                    ///< the largest of that solution
  double tipError = 0;                  ///< the largest Indicator::tipError
  double imbalance = 0;                 ///< of that solution
  double levelRoundOff = 0;             ///< if the problem is nearly singular
  double placement = 0;                 ///< see placementError
  double newtonError = 0;               ///< if Newton's method did not finish
  double unaccounted = 0;               ///< in time, of the data that the steps have missed
  double cuspRadius = 0;                ///< see Regularisation
  std::vector<Indicator> indicators{};  ///< of this rank's elements
  std::vector<Feature> missed{};
  std::shared_ptr<const Irregularities> irregularities{};
  std::string fall{};                  ///< where a + ∂g/∂u is negative, if anywhere
  std::string stray{};                 ///< where u solves only a mirrored g, if anywhere
  std::vector<Point> pressurePoles{};  ///< where p is infinite,
  double poleRadius = 0;               ///< and from how far its errors count
  bool isWeightedAtJumps = false;      ///< see WeightedNorm
  bool bendsAtRobinSteps = false;      ///< the plain weights do, on any mesh
  bool hasFreeBorder = false;          ///< a curve that u decides, on which g has a kink or a cusp
  double amplification = 1;            ///< see Stability
  bool isUnstable = false;             ///< whether both solutions may be wrong by the size of u
  bool isPreview = false;              ///< see previewOf
  bool isReliable = true;              ///< whether that solution was found
};

/// One estimate for several fields, with each error as a share of its field's scale. It is at least
/// as large as any of theirs.
Estimate merged(const std::vector<Estimate>& estimates);

/// The same for other arrays of the fields on a richer layout, such as modes, of which only the
/// upper modes are known. Each is measured against its own size, and the difference is the largest
/// tail. Collective.
Estimate tailsOf(const std::vector<std::vector<double>>& shapes, const Form& rich,
                 const Layout& coarse, const Estimate& like);

/// The errors that one round of refinement deals with.
struct Aim {
  /// Errors below `leastShare` of the largest wait, as they may be only its pollution.
  Aim(const Estimate& estimate, const std::vector<Indicator>& indicators, double goal,
      double leastShare);

  /// The logarithm of the factor by which an error must fall.
  double excess(double size) const { return std::log(std::max(size / target, 2.0)); }

  /// The mesh that `refine` makes by this aim. If that is no finer, the error is a defect that no
  /// needle explains, and the roughest elements answer for it in a second try.
  Mesh pursue(const Mesh& mesh, const std::function<Mesh()>& refine);

  double error;
  double target;     ///< what errors should be brought down to,
  double threshold;  ///< if they are above this
  PerAxis<double> largestTail;
  double amplification;  ///< the error that a tail of 1 stands for
  double ofDefect;       ///< the same for a defect
};

}  // namespace Stroma::detail
