#pragma once

#include <memory>
#include <vector>

#include "Stroma_Field.hpp"
#include "detail/Stroma_Features.hpp"
#include "detail/Stroma_Krylov.hpp"
#include "detail/Stroma_Smoothness.hpp"

namespace Stroma::detail {

/// What is known of a field's pointwise error.
struct Estimate {
  double relative() const;
  /// The absolute error, but for the features that the mesh has missed.
  double measured() const;
  double largestDefect() const;
  double largestMiss() const;

  double scale = 0;               ///< the largest |u|
  double difference = 0;          ///< the largest distance from the solution of higher degree
  double imbalance = 0;           ///< of that solution; see Balance
  double levelRoundOff = 0;       ///< its unavoidable part, if the problem is nearly singular
  std::vector<Feature> missed{};  ///< by the mesh
  PerAxis<std::vector<double>> defects{};         ///< of that solution, at each breakpoint
  PerAxis<std::vector<Smoothness>> smoothness{};  ///< of that solution, on each interval
  std::vector<Point> jumps{};                     ///< see Gauge
  double jumpRadius = 0;
  std::vector<Point> robinJumps{};
  bool isReliable = true;  ///< whether that solution was found
};

/// Estimates errors by solving again, roughly, with higher degrees and the Scaled functional.
/// Unlike a residual bound this is sharp at any degree, and it also sees what a solver left undone.
class Estimator {
 public:
  Estimator(const Problem& problem, const Layout& layout);

  Estimate operator()(const Loads& loads, const Field& field,
                      const std::function<void()>& interrupt) const;

 private:
  Krylov enriched_;
};

}  // namespace Stroma::detail
