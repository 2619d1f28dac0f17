#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "detail/Stroma_Threads.hpp"
#include "detail/Stroma_Traces.hpp"

namespace Stroma::detail {

/// The data d of the terms.
struct ProjectedLoads {
  std::vector<double> source;  ///< laid out as the fields
  /// The coefficients of g. A wall has those of all fields, at Link::wallOffset times their number.
  std::vector<double> walls;
};

/// What a solution leaves of its equations. A solver replaces `values` by the correction.
struct Residual {
  std::vector<double> values;
  std::vector<double> leaks{};  ///< see Balances; needed only where they are constraints
};

class Balances;

/// The functional J(x) = ‖Bx − d‖²_G as the sum of its terms, on plain arrays of this rank's
/// coefficients, of one field after another. A = BᵀGB and b = BᵀGd. B holds the slopes of the
/// nonlinear terms. Calls that take such an array are collective.
class Form {
 public:
  Form(const Equations& equations, std::shared_ptr<const Layout> layout, Functional functional,
       Linearisation state = {});
  Form(Equations equations, std::shared_ptr<const Space> space, Functional functional,
       Linearisation state);
  ~Form();

  /// Makes the terms of the boundaries that are renewed anew, for later equations and about x. If
  /// that cannot be, it says so, and the form is of no more use. Collective.
  bool renewWalls(const Equations& later, const double* x);
  /// How often that was done.
  int renewals() const { return renewals_; }

  const Equations& equations() const { return equations_; }
  int fields() const { return equations_.size(); }
  const Coefficients& coefficients(int field) const { return equations_[field]; }
  const Coupling& coupling() const { return equations_.coupling(); }
  const Space& space() const { return *space_; }
  const Layout& layout() const { return *layout_; }
  const std::shared_ptr<const Layout>& sharedLayout() const { return space_->sharedLayout(); }
  Functional functional() const { return functional_; }
  const JointTerms& joint() const { return terms_; }
  const TermTable& terms(int field) const { return terms_[field]; }
  bool isNearlySingular() const;
  /// Whether the balances are constraints, if the preconditioner can hold them.
  bool isConservative() const;
  /// The first call makes them, and is collective.
  const Balances& balances() const;

  /// As those of its Space.
  std::size_t size() const { return space_->size(); }
  std::size_t offsetOf(int field) const { return space_->offsetOf(field); }

  /// What each field is measured in.
  const std::vector<double>& sizes() const { return state_.sizes; }
  /// The largest coefficient in those units: on this rank, and on all.
  double localMagnitude(const double* x) const;
  double magnitude(const std::vector<double>& x) const;

  /// Collective.
  ProjectedLoads project(const std::vector<Loads>& loads) const;
  /// Those of sources that are given at the nodes of each element; see TermTable::nodesOf.
  ProjectedLoads projectSources(
      const std::function<std::vector<double>(const Element&, int)>& values) const;
  /// Those of a source that is constant on each element, given for each field.
  ProjectedLoads uniformLoads(const std::function<double(const Element&, int)>& source) const;
  ProjectedLoads noLoads() const {
    return {std::vector<double>(size()), std::vector<double>(fields() * layout_->wallSize())};
  }

  /// y = αAx + βy. y may be x.
  void apply(const double* x, double* y, double alpha = 1, double beta = 0) const;

  /// r = BᵀG(d − Bx), with the nonlinear terms themselves in Bx if they are exact. Unlike b − Ax it
  /// subtracts before it squares, so its round-off amounts to a small change of the data, and
  /// restarting from it recovers digits. r may be x.
  void residual(const double* x, const ProjectedLoads& loads, double* r,
                Laws laws = Laws::Exact) const;

  /// What the fields leave unsatisfied on one element.
  struct Audit {
    double residual =
        0;  ///< the root of its share of J. An inner face counts half for either side.
    std::vector<double> unmet;  ///< of each field: |∫(f − Lu)|, or in a flow its first moments
    std::vector<double> leak;   ///< ∫(f − Lu), plus what its fluxes lack of those in `fluxes`
  };
  std::vector<Audit> audit(const double* x, const ProjectedLoads& loads) const;

  /// An element's own term of J, for a set of the coupling. The loads may be null. It does not
  /// communicate.
  double interiorTerm(const Element& element, const FieldSet& set, const double* x,
                      const ProjectedLoads* loads, Laws laws) const;

  /// What the terms of the faces accept.
  struct Fluxes {
    std::vector<double> slopes;    ///< ∫∂u/∂n
    std::vector<double> influxes;  ///< −∫J·n
  };
  /// Of each field, along each boundary.
  std::vector<Fluxes> fluxes(const double* x, const ProjectedLoads& loads) const;
  /// What crosses a border counts once, as it enters the later region.
  bool countsFlux(const Element& element, const Link& link, int field) const {
    return !link.isBorder() || terms(field)[link].isOwnWall() ||
           layout_->regionOf(element) >= layout_->regionAcross(link);
  }
  /// After tracesOf(x): on one face, of each field. It does not communicate.
  Fluxes fluxesAt(const Element& element, const Link& link, const double* x,
                  const ProjectedLoads& loads) const;

  /// The traces of x, valid until the next call of any method.
  const Traces& tracesOf(const double* x, Laws laws) const;

  /// After tracesOf(x): the part of an element's rows of Ax that comes from its own coefficients,
  /// or, given a link, from the neighbour across that. Those of each field follow one another.
  void partOfProduct(const Element& element, const double* x, const Link* link, double* rows) const;

 private:
  /// Where an element's coefficients of each field go.
  struct Target {
    double* first;
    std::size_t stride;
    double alpha = 1;
    double beta = 0;
  };

  /// Room for the terms of one element.
  struct Work {
    explicit Work(const Form& form);

    std::vector<double> interior;
    std::vector<double> mixed;
    std::vector<double> mismatch;
    std::vector<double> weighted;
    std::vector<double> sides;
    std::vector<double> scratch;
  };

  /// Leaves Bx − d of a field in its part of the thread's `interior`. x or the loads may be null,
  /// for 0.
  void takeInterior(const Element& element, int field, const double* x, const ProjectedLoads* loads,
                    Laws laws) const;
  /// out = α·BᵀG(Bx − d) + β·out on one element, with the traces that `tracesAt(link)` gives.
  template <class TracesAt>
  void gradient(const Element& element, const double* x, const ProjectedLoads* loads, Laws laws,
                TracesAt tracesAt, const Target& out) const;
  void liftFace(const Element& element, const Link& link) const;
  void projectOn(const Element& element, int field, const Loads& loads,
                 ProjectedLoads& projected) const;
  void projectSource(const Element& element, int field, const std::vector<double>& values,
                     const View& f) const;
  const double* acrossOrData(const Link& link, const ProjectedLoads& loads) const;

  Equations equations_;
  std::shared_ptr<const Space> space_;
  const Layout* layout_;
  Functional functional_;
  Linearisation state_;  ///< its pointers hold only during the set-up
  JointTerms terms_;
  mutable Traces traces_;
  mutable std::unique_ptr<Balances> balances_;
  int renewals_ = 0;

  PerThread<Work> work_;
};

}  // namespace Stroma::detail
