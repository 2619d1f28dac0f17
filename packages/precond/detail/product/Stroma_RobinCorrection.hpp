#pragma once

#include <Eigen/LU>
#include <vector>

#include "detail/Stroma_Layout.hpp"
#include "detail/product/Stroma_LineSpectrum.hpp"

namespace Stroma::detail {

/// Fits Tensor to a Robin coefficient that varies along its side.
///
/// Tensor's eigenvectors satisfy B₀u = ∂u/∂n + α₀u = 0 for the least α, and a thin element punishes
/// them for the rest of α by its inverse width. So its divisor D⁻¹ becomes T D⁻¹ Tᵀ, where
/// Tv = v + Eg meets the true condition as well as v meets the model's. The extension E = D⁻¹B₀ᵀ
/// costs little energy, and g comes from a dense system with one unknown for each mode of the
/// sides. Everything is written in the eigenvectors' basis.
class RobinCorrection {
 public:
  static bool isNeeded(const Form& form);

  /// Collective. Only rank 0 needs the spectra and the whole of D⁻¹.
  RobinCorrection(const Form& form, const PerAxis<const LineSpectrum*>& spectra,
                  const Matrix& wholeInverse);

  /// Collective. Turns this rank's block of D⁻¹r into that of T D⁻¹ Tᵀ r.
  void apply(const Matrix& inverse, Matrix& block) const;

 private:
  struct Wall {
    Side side;
    int first;  ///< its place in g
    int modes;
    Matrix ends{};    ///< B₀v and v, for each eigenvector v across the wall
    Matrix misfit{};  ///< takes B₀v and v along the wall to what Eg must make up; on rank 0
  };

  void factor(const Matrix& wholeInverse);
  void takeTraces(const Matrix& block) const;
  void addExtension(const Matrix& inverse, Matrix& block) const;

  /// A wall's B₀v and v within traces_, as one vector, and as the rows that this rank's block
  /// meets.
  Eigen::Map<Eigen::VectorXd> tracesOf(const Wall& wall) const;
  View ownTraces(const Wall& wall) const;
  ConstView ownEnds(const Wall& wall) const;

  const Layout& layout_;
  std::vector<Wall> walls_;
  Eigen::PartialPivLU<Eigen::MatrixXd> capacitance_;  ///< of BE; on rank 0
  mutable std::vector<double> traces_;
  mutable Matrix extension_;
};

}  // namespace Stroma::detail
