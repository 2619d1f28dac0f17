#include "detail/product/Stroma_Mirror.hpp"

#include <cmath>

#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {

Mirror::Mirror(const Partition& partition)
    : middle_(partition.size() % 2 == 1 ? partition[partition.size() / 2].modes() : 0) {
  auto image = static_cast<int>(modesOf(partition));
  for (std::size_t i = 0; i < partition.size() / 2; ++i) {
    image -= partition[i].modes();
    for (int mode = 0; mode < partition[i].modes(); ++mode) {
      images_.push_back(image + mode);
      signs_.push_back(mode % 2 == 0 ? M_SQRT1_2 : -M_SQRT1_2);
    }
  }
}

template <bool Folds>
void Mirror::change(Axis axis, const Matrix& from, Matrix& to) const {
  if (to.rows() != from.rows() || to.cols() != from.cols()) to = Matrix(from.rows(), from.cols());
  const auto half = static_cast<int>(images_.size());
  const int odd = evens();
  const auto apply = [&](auto in, auto out) {
    for (int i = 0; i < half; ++i) {
      if constexpr (Folds) {
        out(i) = M_SQRT1_2 * in(i) + signs_[i] * in(images_[i]);
        out(odd + i) = M_SQRT1_2 * in(i)-signs_[i] * in(images_[i]);
      } else {
        out(i) = M_SQRT1_2 * (in(i) + in(odd + i));
        out(images_[i]) = signs_[i] * (in(i)-in(odd + i));
      }
    }
    for (int mode = 0; mode < middle_; ++mode) {
      const int folded = mode % 2 * odd + half + mode / 2;
      out(Folds ? folded : half + mode) = in(Folds ? half + mode : folded);
    }
  };
  if (axis == Axis::X)
    return apply([&](int i) { return from.row(i); }, [&](int i) { return to.row(i); });
  for (int row = 0; row < from.rows(); ++row)
    apply([in = &from(row, 0)](int i) { return in[i]; },
          [out = &to(row, 0)](int i) -> double& { return out[i]; });
}

template void Mirror::change<true>(Axis, const Matrix&, Matrix&) const;
template void Mirror::change<false>(Axis, const Matrix&, Matrix&) const;

}  // namespace Stroma::detail
