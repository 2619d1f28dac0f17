#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "detail/Stroma_Inputs.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_TermTable.hpp"
#include "detail/Stroma_Traces.hpp"

namespace Stroma::detail {

/// f and g as Legendre coefficients.
struct ProjectedLoads {
  std::vector<double> source;  ///< laid out as a field
  std::vector<double> walls;   ///< laid out as a rim (see Halo)
};

/// The functional J(x) = ‖Bx − d‖²_G as the sum of its terms, on plain arrays of this rank's
/// coefficients. A = BᵀGB and b = BᵀGd. All calls but blockColumn are collective.
class Form {
 public:
  Form(Coefficients coefficients, std::shared_ptr<const Layout> layout, Functional functional);

  const Coefficients& coefficients() const { return coefficients_; }
  const Layout& layout() const { return *layout_; }
  const std::shared_ptr<const Layout>& sharedLayout() const { return layout_; }
  Functional functional() const { return functional_; }
  const TermTable& terms() const { return terms_; }

  ProjectedLoads project(const Loads& loads) const;

  /// y = αAx + βy. y may be x.
  void apply(const double* x, double* y, double alpha = 1, double beta = 0) const;

  /// r = BᵀG(d − Bx). Unlike b − Ax it subtracts before it squares, so its round-off amounts to a
  /// small change of the data, and restarting from it recovers digits. r may be x.
  void residual(const double* x, const ProjectedLoads& loads, double* r) const;

  /// The square root of each element's share of J(x). An inner edge counts half for either side.
  std::vector<double> elementResiduals(const double* x, const ProjectedLoads& loads) const;

  /// ∫ ∂u/∂n along each edge of each element: the mean of both sides, or from the boundary
  /// condition where that tells it better than x does.
  std::vector<PerSide<double>> outflows(const double* x, const ProjectedLoads& loads) const;
  /// Their sums along the sides of the domain.
  PerSide<double> fluxes(const double* x, const ProjectedLoads& loads) const;

  /// The traces of x, valid until the next call of any method.
  const Traces& tracesOf(const double* x) const;

  /// The element's rows of the column of A for `mode` of itself, or of its neighbour across a side.
  void blockColumn(const Element& element, std::optional<Side> neighbour, const Index& mode,
                   double* column) const;

 private:
  /// An element's view of x and d.
  struct Local {
    ConstView u;
    const double* own;
    PerSide<const double*> across;
    const double* source;
  };

  Local localView(const Element& element, const double* x, const ProjectedLoads* loads) const;
  void weighMismatches(const Element& element, const Local& local) const;
  void gradient(const Element& element, const Local& local, double alpha, double beta,
                const View& out) const;

  Coefficients coefficients_;
  std::shared_ptr<const Layout> layout_;
  Functional functional_;
  mutable Traces traces_;
  TermTable terms_;

  // Work space for one element.
  mutable std::vector<double> interior_;
  mutable std::vector<double> mismatch_;
  mutable std::vector<double> weighted_;
  mutable std::vector<double> scratch_;
};

}  // namespace Stroma::detail
