#include "detail/product/Stroma_Dense.hpp"

#include <Teuchos_BLAS.hpp>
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

void multiplyLarge(const ConstView& a, const ConstView& b, double beta, const View& c) {
  constexpr int largestUnpacked = 700;
  if (a.cols <= largestUnpacked) return multiply(1, a, b, beta, c);
  // The BLAS stores by columns, so it computes Cᵀ = BᵀAᵀ.
  const bool byRows = a.colStride == 1 && a.rowStride >= a.cols;
  Teuchos::BLAS<int, double>().GEMM(Teuchos::NO_TRANS, byRows ? Teuchos::NO_TRANS : Teuchos::TRANS,
                                    c.cols, c.rows, a.cols, 1.0, b.data,
                                    static_cast<int>(b.rowStride), a.data,
                                    static_cast<int>(byRows ? a.rowStride : a.colStride), beta,
                                    c.data, static_cast<int>(c.rowStride));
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
