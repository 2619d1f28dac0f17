#pragma once

#include "Stroma_Result.hpp"
#include "detail/Stroma_Estimate.hpp"
#include "detail/Stroma_Krylov.hpp"
#include "detail/Stroma_Newton.hpp"
#include "detail/Stroma_WeightedNorm.hpp"

namespace Stroma::detail {

/// The degree of a richer solution on a local mesh. It is two more, as a function with a parity
/// lacks every other mode; and no more, as an element costs the sixth power of its degree.
inline int richerOnLocal(int degree) { return degree + 2; }

inline int poorerOnLocal(int degree) { return std::max(degree - 2, 1); }

/// What raises the degrees of this form's mesh.
Cells::DegreeRule richerRuleFor(const Form& form);

/// A solution of higher degree, and how it was found.
struct Richer {
  std::vector<double> x;
  ProjectedLoads loads;
  bool isReliable = true;
  std::vector<double> levelRoundOff{};  ///< of each field
  double newtonError = 0;               ///< as shares of the sizes
  double cuspRadius = 0;
  /// If x is a potential: the field itself, and its largest slope by that on each element.
  std::vector<double> values{};
  std::vector<double> slopes{};
  std::vector<double> fronts{};  ///< if a field has a storage; see frontsIn
  double age = 0;                ///< in time: since the last start

  const std::vector<double>& fields() const { return values.empty() ? x : values; }
};

/// What a richer solution shows of the errors in the same fields on lower degrees. All is
/// collective.
class Comparison {
 public:
  /// The form and the loads are the richer solution's. All arguments must outlive this object.
  Comparison(const Form& form, const Krylov& krylov, const std::vector<Loads>& loads,
             const Richer& richer, std::shared_ptr<const Irregularities> irregularities);

  /// For each field, whose scale is at least that given. If the richer solution is adopted, they
  /// are its own errors.
  std::vector<Estimate> with(const std::vector<Field>& fields, bool isAdopted,
                             const std::vector<double>& leastScales) const;

 private:
  std::vector<double> imbalances(const Krylov& krylov) const;
  void compare(int number, const Field& field, bool isAdopted, Estimate& estimate) const;
  void addNonlinearErrors(int field, Estimate& estimate) const;

  const Form& form_;
  const std::vector<Loads>& loads_;
  const Richer& richer_;
  std::shared_ptr<const Irregularities> irregularities_;
  WeightedNorm norm_;
  std::vector<Form::Audit> audits_;
  std::vector<double> imbalances_;
};

/// One of several fields is 0 if it stays below this share of the size that it is weighed with,
/// beside the others. Its errors are then measured against that.
inline constexpr double vanishingShare = 1e-3;

/// By that rule, for the fields in x. Collective.
std::vector<double> leastScalesOf(const Form& form, const std::vector<double>& x);

/// Gives a result the figures of its fields.
void setEstimates(const std::vector<Estimate>& estimates, Result& result);

}  // namespace Stroma::detail
