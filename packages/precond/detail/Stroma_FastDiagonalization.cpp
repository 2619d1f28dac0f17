#include "detail/Stroma_FastDiagonalization.hpp"

#include <Eigen/Eigenvalues>

#include "detail/Stroma_Streams.hpp"
#include "detail/Stroma_Tables.hpp"

namespace Stroma::detail {

Eigenbasis::Eigenbasis(const Matrix& symmetric)
    : columns(Matrix::Identity(symmetric.rows(), symmetric.cols())),
      values(symmetric.diagonal()),
      isIdentity((symmetric.cwiseAbs().colwise().sum().array() < 1.01 * values.array()).all()) {
  if (!isIdentity) {
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(symmetric);
    columns = solver.eigenvectors();
    values = solver.eigenvalues();
  }
  rows = columns.transpose();
}

Eigenbasis Eigenbasis::nodal(int modes) {
  const Quadrature& rule = gaussRule(modes, modes);
  Eigenbasis basis;
  basis.columns = rule.evaluation * entries(rule.weights).sqrt().matrix().asDiagonal();
  basis.rows = basis.columns.transpose();
  basis.isNodal = true;
  return basis;
}

Eigenbasis Eigenbasis::mirrored() const {
  Eigenbasis image = *this;
  for (int mode = 1; mode < columns.rows() && !isIdentity; mode += 2) image.columns.row(mode) *= -1;
  image.rows = image.columns.transpose();
  return image;
}

FastDiagonalization::FastDiagonalization(const Layout& layout)
    : layout_(layout), shapeOf_(layout.elements().size()) {
  for (Matrix& work : work_) work.resize(layout.mostModes(), layout.mostModes());
}

const FastDiagonalization::Shape* FastDiagonalization::addShape(
    const PerAxis<const Eigenbasis*>& bases, const Matrix& diagonal) {
  return &shapes_.emplace_back(Shape{bases, diagonal.cwiseInverse()});
}

void FastDiagonalization::apply(const double* r, double* z) const {
  for (const Element& element : layout_.elements()) {
    if (shapeOf_[element.number] == nullptr) continue;
    const Shape& shape = *shapeOf_[element.number];
    const Eigenbasis& x = *shape.bases[Axis::X];
    const Eigenbasis& y = *shape.bases[Axis::Y];
    const View half{work_[0].data(), element.rows, element.cols};
    const View spectrum{work_[1].data(), element.rows, element.cols};
    const double* const weights = shape.inverseDiagonal.data();
    if (x.isIdentity && y.isIdentity) {
      multiplyEntries(weights, element.in(r).data, element.in(z).data, element.size());
      continue;
    }
    // An identity is skipped, by letting the other axis read or write the element itself.
    const auto change = [&](const Matrix& left, const ConstView& from, const Matrix& right,
                            const View& to) {
      if (!x.isIdentity) multiply(view(left), from, y.isIdentity ? to : half);
      if (!y.isIdentity) multiply(x.isIdentity ? from : half, view(right), to);
    };
    change(x.rows, element.in(r), y.columns, spectrum);
    multiplyEntries(weights, spectrum.data, spectrum.data, element.size());
    change(x.columns, spectrum, y.rows, element.in(z));
  }
}

}  // namespace Stroma::detail
