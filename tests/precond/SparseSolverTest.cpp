#include <Eigen/LU>
#include <map>
#include <random>

#include "Support.hpp"
#include "detail/Stroma_Indefinite.hpp"
#include "detail/Stroma_SparseSolver.hpp"

namespace Stroma::test {
namespace {

using detail::Matrix;

constexpr int blockSize = 3;
constexpr int blocks = 40;
constexpr int span = 4;  ///< a piece has so many blocks in a row

bool isMultiplier(int block) { return block % 3 == 1; }

/// Quasi-definite, and the same on all ranks.
Matrix pieceFrom(int first) {
  std::mt19937 random(first);
  constexpr int size = span * blockSize;
  Matrix piece = Matrix::NullaryExpr(size, size, [&] { return std::ldexp(random(), -32) - 0.5; });
  piece = Matrix(piece + piece.transpose());
  for (int i = 0; i < size; ++i) piece(i, i) = isMultiplier(first + i / blockSize) ? -size : size;
  return piece;
}

/// The largest error of this rank's share of a solve, in which the pieces are scaled.
double errorOfSolve(double scale) {
  const auto ownerOf = [](int first) { return first * world()->getSize() / (blocks - span + 1); };
  Matrix whole = Matrix::Zero(1L * blocks * blockSize, 1L * blocks * blockSize);
  detail::BlockMatrix matrix;
  std::map<int, int> own;
  std::vector<Matrix> pieces;
  std::vector<double> x;
  Eigen::VectorXd load = Eigen::VectorXd::Zero(whole.rows());
  for (int first = 0; first + span <= blocks; ++first) {
    const Matrix piece = scale * pieceFrom(first);
    whole.block(1L * first * blockSize, 1L * first * blockSize, piece.rows(), piece.cols()) +=
        piece;
    load[1L * first * blockSize] = 1 + first;
    if (ownerOf(first) != world()->getRank()) continue;
    pieces.push_back(piece);
    matrix.pieces.emplace_back();
    for (int block = first; block < first + span; ++block) {
      const bool isShared =
          ownerOf(std::max(0, block - span + 1)) != ownerOf(std::min(block, blocks - span));
      if (own.count(block) == 0)
        own[block] = matrix.addBlock(blockSize, isShared ? block : detail::BlockMatrix::unshared,
                                     isMultiplier(block) ? detail::BlockMatrix::Kind::Multiplier
                                                         : detail::BlockMatrix::Kind::Positive);
      matrix.pieces.back().push_back(own[block]);
    }
    x.resize(matrix.starts.back());
    x[matrix.starts[own[first]]] = 1 + first;
  }
  matrix.matrixOf = [&](int piece) { return detail::view(pieces[piece]); };
  detail::SparseSolver(world(), matrix).solve(x.data());

  const Eigen::VectorXd expected = whole.partialPivLu().solve(load);
  double error = 0;
  for (const auto& [block, number] : own) {
    for (int i = 0; i < blockSize; ++i)
      error =
          std::max(error, std::abs(x[matrix.starts[number] + i] - expected[block * blockSize + i]));
  }
  return error;
}

TEST(SparseSolver, AgreesWithDenseEliminationOnAQuasiDefiniteMatrix) {
  EXPECT_LT(errorOfSolve(1), 1e-13);
}

TEST(SparseSolver, RefusesPivotsOfTheWrongSign) {
  EXPECT_THROW(errorOfSolve(-1), detail::Indefinite);
}

}  // namespace
}  // namespace Stroma::test
