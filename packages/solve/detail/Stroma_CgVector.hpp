#pragma once

#include <BelosMultiVecTraits.hpp>
#include <BelosOperatorTraits.hpp>
#include <Teuchos_SerialDenseMatrix.hpp>
#include <algorithm>
#include <vector>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Vectors.hpp"

namespace Stroma::detail {

/// One Tpetra vector, with the few operations that Belos's CG needs done by Stroma's own loops.
/// Tpetra's are not vectorised in Debian's build, and make a new view for every update.
class CgVector {
 public:
  explicit CgVector(const Teuchos::RCP<Vector>& vector) : vector_(vector) {
    withValues(*vector, [&](double* values) { values_ = values; });
  }

  Vector& tpetra() const { return *vector_; }
  double* data() const { return values_; }
  std::size_t size() const { return vector_->getLocalLength(); }

 private:
  Teuchos::RCP<Vector> vector_;
  double* values_ = nullptr;  ///< the only copy, as a build for a GPU is refused
};

}  // namespace Stroma::detail

// NOLINTBEGIN(readability-identifier-naming)
template <>
class Belos::MultiVecTraits<double, Stroma::detail::CgVector> {
 public:
  using MV = Stroma::detail::CgVector;

  static Teuchos::RCP<MV> Clone(const MV& x, int /*columns*/) {
    return Teuchos::rcp(new MV(Teuchos::rcp(new Stroma::Vector(x.tpetra().getMap(), false))));
  }
  static Teuchos::RCP<MV> CloneViewNonConst(MV& x, const std::vector<int>& /*columns*/) {
    return Teuchos::rcpFromRef(x);
  }
  static Teuchos::RCP<const MV> CloneView(const MV& x, const std::vector<int>& /*columns*/) {
    return Teuchos::rcpFromRef(x);
  }
  static int GetNumberVecs(const MV& /*x*/) { return 1; }
  static std::ptrdiff_t GetGlobalLength(const MV& x) {
    return static_cast<std::ptrdiff_t>(x.tpetra().getGlobalLength());
  }

  static void MvAddMv(double alpha, const MV& x, double beta, const MV& y, MV& out) {
    Stroma::detail::combine(alpha, x.data(), beta, y.data(), out.data(), out.size());
  }
  static void MvTimesMatAddMv(double alpha, const MV& x,
                              const Teuchos::SerialDenseMatrix<int, double>& factor, double beta,
                              MV& out) {
    MvAddMv(alpha * factor(0, 0), x, beta, out, out);
  }
  static void Assign(const MV& x, MV& out) { std::copy_n(x.data(), x.size(), out.data()); }
  static void SetBlock(const MV& x, const std::vector<int>& /*columns*/, MV& out) {
    Assign(x, out);
  }
  static void MvInit(MV& x, double value = 0) { std::fill_n(x.data(), x.size(), value); }
  static void MvRandom(MV& /*x*/) { throw std::logic_error("only blocks of vectors are padded."); }
  static void MvDot(const MV& x, const MV& y, std::vector<double>& result) {
    result[0] = Stroma::detail::dot(x.data(), y.data(), x.size());
    Stroma::detail::sumOverRanks(x.tpetra().getMap()->getComm(), result);
  }
};

template <>
class Belos::OperatorTraits<double, Stroma::detail::CgVector, Stroma::TpetraOperator> {
 public:
  static void Apply(const Stroma::TpetraOperator& op, const Stroma::detail::CgVector& x,
                    Stroma::detail::CgVector& y, ETrans /*symmetric*/ = NOTRANS) {
    op.apply(x.tpetra(), y.tpetra());
  }
};
// NOLINTEND(readability-identifier-naming)
