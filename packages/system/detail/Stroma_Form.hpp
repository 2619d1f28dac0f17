#pragma once

#include <memory>
#include <vector>

#include "detail/Stroma_Traces.hpp"

namespace Stroma::detail {

/// The data d of the terms.
struct ProjectedLoads {
  std::vector<double> source;  ///< laid out as a field
  std::vector<double> walls;   ///< the coefficients of g, at each Link::wallOffset
};

/// The functional J(x) = ‖Bx − d‖²_G as the sum of its terms, on plain arrays of this rank's
/// coefficients. A = BᵀGB and b = BᵀGd. Calls that take a field are collective.
class Form {
 public:
  Form(Coefficients coefficients, std::shared_ptr<const Layout> layout, Functional functional,
       const Linearisation& state = {});

  const Coefficients& coefficients() const { return coefficients_; }
  const Layout& layout() const { return *layout_; }
  const std::shared_ptr<const Layout>& sharedLayout() const { return layout_; }
  Functional functional() const { return functional_; }
  const TermTable& terms() const { return terms_; }

  /// Collective.
  ProjectedLoads project(const Loads& loads) const;
  ProjectedLoads noLoads() const {
    return {std::vector<double>(layout_->localSize()), std::vector<double>(layout_->wallSize())};
  }
  /// The data with which the residual of x is that of the nonlinear equation. Collective.
  ProjectedLoads withReaction(ProjectedLoads loads, const double* x) const;

  /// y = αAx + βy. y may be x.
  void apply(const double* x, double* y, double alpha = 1, double beta = 0) const;

  /// r = BᵀG(d − Bx). Unlike b − Ax it subtracts before it squares, so its round-off amounts to a
  /// small change of the data, and restarting from it recovers digits. r may be x.
  void residual(const double* x, const ProjectedLoads& loads, double* r) const;

  /// What a field leaves unsatisfied on one element.
  struct Audit {
    double residual =
        0;             ///< the root of its share of J. An inner face counts half for either side.
    double unmet = 0;  ///< ∫(f − Lu)
    double leak = 0;   ///< that, plus what its fluxes lack of those in `fluxes`
  };
  std::vector<Audit> audit(const double* x, const ProjectedLoads& loads) const;

  /// ∫ ∂u/∂n along each boundary, from its condition where that tells it better than x does.
  std::vector<double> fluxes(const double* x, const ProjectedLoads& loads) const;

  /// The traces of x, valid until the next call of any method.
  const Traces& tracesOf(const double* x) const;

  /// After tracesOf(x): the part of an element's rows of Ax that comes from its own coefficients,
  /// or, given a link, from the neighbour across that.
  void partOfProduct(const Element& element, const double* x, const Link* link, double* rows) const;

 private:
  /// out = α·BᵀG(Bu − d) + β·out on one element, with the traces that `tracesAt(link)` gives.
  template <class TracesAt>
  void gradient(const Element& element, const ConstView& u, const double* source, TracesAt tracesAt,
                double alpha, double beta, const View& out) const;
  const double* acrossOrData(const Link& link, const ProjectedLoads& loads) const;
  /// The part of the flux's mismatch that the face's flux does not have, given that mismatch.
  static double excessFlux(const EdgeTerm& edge, const double* mismatch);

  Coefficients coefficients_;
  std::shared_ptr<const Layout> layout_;
  Functional functional_;
  TermTable terms_;
  mutable Traces traces_;

  // Work space for one element.
  mutable std::vector<double> interior_;
  mutable std::vector<double> mismatch_;
  mutable std::vector<double> weighted_;
  mutable std::vector<double> sides_;
  mutable std::vector<double> scratch_;
};

}  // namespace Stroma::detail
