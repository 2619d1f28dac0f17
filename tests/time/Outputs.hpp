#pragma once

#include <functional>

#include "Support.hpp"
#include "detail/Stroma_Transient.hpp"

namespace Stroma::test {

/// The results at all outputs of a deck, as for caseOf, with its End and Outputs as settings.
inline std::vector<Result> outputsOf(const std::string& deck, double tolerance,
                                     const std::vector<std::string>& settings = {}) {
  detail::Case job = caseOf(deck, settings);
  job.options.mesh.tolerance = tolerance;
  std::vector<Result> results;
  const Result last =
      detail::Transient(job.problem, world(), job.options).run([&](const Result& result) {
        results.push_back(result);
      });
  EXPECT_TRUE(last.converged) << testing::PrintToString(last.warnings);
  return results;
}

/// The largest error at some points, over `scale`, is within the tolerance and three estimates.
inline void expectHonest(const Result& result, double tolerance, double scale,
                         const std::vector<Point>& points,
                         const std::function<double(double, double)>& exact) {
  const std::vector<Sample> samples = result.field.sample(points);
  double error = 0;
  for (std::size_t i = 0; i < points.size(); ++i)
    error = std::max(
        error,
        std::abs(samples[i].value - exact(points[i].x.value(), points[i].y.value())) / scale);
  EXPECT_LT(error, tolerance) << "t = " << result.time.value();
  EXPECT_LT(error, 3 * result.errorEstimate.value() + 1e-12)
      << "t = " << result.time.value() << ", tolerance " << tolerance;
}

}  // namespace Stroma::test
