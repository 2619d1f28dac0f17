#include "detail/Stroma_FastDiagonalization.hpp"

#include <Eigen/Eigenvalues>

namespace Stroma::detail {

Eigenbasis::Eigenbasis(const Matrix& symmetric) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(symmetric);
  columns = solver.eigenvectors();
  rows = columns.transpose();
  values = solver.eigenvalues();
}

FastDiagonalization::FastDiagonalization(const Layout& layout)
    : layout_(layout),
      shapeOf_(layout.elements().size()),
      half_(layout.mostModes(), layout.mostModes()),
      spectrum_(half_.rows(), half_.cols()) {}

const FastDiagonalization::Shape* FastDiagonalization::addShape(
    const PerAxis<const Eigenbasis*>& bases, const Matrix& diagonal) {
  return &shapes_.emplace_back(Shape{bases, diagonal.cwiseInverse()});
}

void FastDiagonalization::apply(const double* r, double* z) const {
  for (const Element& element : layout_.elements()) {
    const Shape& shape = *shapeOf_[element.number];
    const Eigenbasis& x = *shape.bases[Axis::X];
    const Eigenbasis& y = *shape.bases[Axis::Y];
    const View spectrum{spectrum_.data(), element.rows, element.cols};
    transform(view(x.columns), element.in(r), view(y.columns), half_.data(), spectrum);
    entries(spectrum.data, element.size()) *= entries(shape.inverseDiagonal.data(), element.size());
    transform(view(x.rows), spectrum, view(y.rows), half_.data(), element.in(z));
  }
}

}  // namespace Stroma::detail
