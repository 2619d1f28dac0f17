#include "detail/product/Stroma_Dense.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <stdexcept>
#include <vector>

// LAPACK's divide-and-conquer eigensolver, which Teuchos does not wrap.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" void dsyevd_(const char* job, const char* triangle, const int* n, double* a,
                        const int* lda, double* values, double* work, const int* lwork, int* iwork,
                        const int* liwork, int* info, std::size_t jobLength,
                        std::size_t triangleLength);

namespace Stroma::detail {
namespace {

Matrix largeProduct(const ConstView& a, const ConstView& b) {
  Matrix c(a.rows, b.cols);
  multiplyLarge(a, b, 0, writable(c));
  return c;
}

/// Replaces a symmetric matrix by its eigenvectors, as rows, and returns the ascending eigenvalues.
Row diagonalise(Matrix& symmetric) {
  const auto n = static_cast<int>(symmetric.rows());
  if (n <= 40) {  // LAPACK is slower here
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(symmetric);
    symmetric = solver.eigenvectors().transpose();
    return solver.eigenvalues();
  }
  const int workSize = 1 + 70 * n + 2 * n * n;
  const int indexSize = 3 + 5 * n;
  std::vector<double> work(workSize);
  std::vector<int> indices(indexSize);
  Row values(n);
  int info = 0;
  dsyevd_("V", "L", &n, symmetric.data(), &n, values.data(), work.data(), &workSize, indices.data(),
          &indexSize, &info, 1, 1);
  if (info != 0) throw std::runtime_error("Tensor: the eigensolver failed.");
  return values;
}

}  // namespace

// In blocks that are copied to lie together in the cache. A BLAS does the same, but OpenBLAS falls
// back to SSE3 on a processor that is newer than itself.
void multiplyLarge(const ConstView& a, const ConstView& b, double beta, const View& c) {
  constexpr int depth = 256;
  constexpr int height = 144;
  constexpr int width = 24;
  if (a.cols <= depth / 2) return multiply(1, a, b, beta, c);
  Eigen::VectorXd strips(1L * depth * (b.cols + width));
  Eigen::VectorXd block(depth * height);
  for (int k = 0; k < a.cols; k += depth) {
    const int inner = std::min(depth, a.cols - k);
    const auto strip = [&](int j) {
      return View{&strips[1L * j * inner], inner, std::min(width, b.cols - j), width};
    };
    for (int j = 0; j < b.cols; j += width)
      matrixAt(strip(j)) =
          matrixAt(ConstView(b.data + k * b.rowStride + j, inner, strip(j).cols, b.rowStride));
    for (int i = 0; i < a.rows; i += height) {
      const int rows = std::min(height, a.rows - i);
      const double* const corner = a.data + i * a.rowStride + k * a.colStride;
      ConstView part(corner, rows, inner, a.rowStride, a.colStride);
      if (a.colStride != 1) {
        for (int l = 0; l < inner; ++l) {
          for (int r = 0; r < rows; ++r)
            block[r * inner + l] = corner[r * a.rowStride + l * a.colStride];
        }
        part = {block.data(), rows, inner};
      }
      for (int j = 0; j < b.cols; j += width)
        multiply(1, part, strip(j), k == 0 ? beta : 1,
                 {c.data + i * c.rowStride + j, rows, strip(j).cols, c.rowStride});
    }
  }
}

// One decomposition resolves only the upper band of the singular values. The columns below it are
// cleared of the resolved vectors and decomposed again, at their own scale.
std::pair<Matrix, Row> gradedSvd(const Matrix& g) {
  constexpr double band = 1e-11;  // of σ²
  Matrix vectors(g.rows(), g.cols());
  Row values(g.cols());
  Matrix rest = g;
  for (Eigen::Index done = 0; done < g.cols();) {
    Matrix rotation = largeProduct(view(rest).transposed(), view(rest));
    const Row squares = diagonalise(rotation);
    const Matrix rotated = largeProduct(view(rest), view(Matrix(rotation.transpose())));
    const Eigen::Index resolved = (squares.array() > band * squares.maxCoeff()).count();
    if (resolved == 0) throw std::runtime_error("Tensor: the mesh is beyond double precision.");

    values.segment(done, resolved) = rotated.rightCols(resolved).colwise().norm();
    vectors.middleCols(done, resolved) =
        rotated.rightCols(resolved) * values.segment(done, resolved).cwiseInverse().asDiagonal();
    done += resolved;
    rest = rotated.leftCols(rotated.cols() - resolved);
    if (rest.cols() == 0) break;
    const ConstView known(vectors.data(), static_cast<int>(g.rows()), static_cast<int>(done),
                          g.cols());
    multiplyLarge(known, view(Matrix(-largeProduct(known.transposed(), view(rest)))), 1,
                  writable(rest));
  }
  return {vectors, values};
}

}  // namespace Stroma::detail
