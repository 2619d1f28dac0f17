#include <fmt/format.h>

#include <Teuchos_BLAS.hpp>
#include <cmath>

#include "Benchmark.hpp"
#include "Peer.hpp"
#include "Stroma_Preconditioner.hpp"
#include "detail/Stroma_Condensation.hpp"
#include "detail/Stroma_Inverse.hpp"

namespace Stroma::benchmark {
namespace {

double dgemmFlops() {
  constexpr int n = 2000;
  const std::vector<double> a(std::size_t{n} * n, 1);
  std::vector<double> c(a.size());
  return 2 * std::pow(n, 3) / median(5, [&] {
           return secondsOf([&] {
             Teuchos::BLAS<int, double>().GEMM(Teuchos::NO_TRANS, Teuchos::NO_TRANS, n, n, n, 1.0,
                                               a.data(), n, a.data(), n, 0.0, c.data(), n);
           });
         });
}

double unknownsPerSecond(const TpetraOperator& op) {
  constexpr int repeats = 20;
  Vector x(op.getDomainMap());
  Vector y(op.getRangeMap());
  x.randomize();
  return repeats * static_cast<double>(x.getGlobalLength()) / median(21, [&] {
           return secondsOf([&] {
             for (int i = 0; i < repeats; ++i) op.apply(x, y);
           });
         });
}

std::vector<double> evenCuts(int cells) {
  std::vector<double> cuts;
  for (int i = 0; i <= cells; ++i) cuts.push_back(1.0 * i / cells);
  return cuts;
}

/// The flops a second at which Skeleton forms and eliminates the elements of an operator.
double condensationFlops(const detail::Form& form) {
  std::vector<bool> isCoupled;
  for (const detail::Link& link : form.layout().links()) isCoupled.push_back(!link.isWall());
  const detail::FaceUnknowns faces(form, isCoupled);
  detail::Condenser condenser(faces);
  double flops = 0;
  const double seconds = secondsOf([&] {
    for (const detail::Element& element : form.layout().elements()) {
      const detail::View matrix = condenser.matrixOf(element, 0);
      const double n = element.size();
      const double m = matrix.rows - n;
      detail::eliminate(matrix, element.size());
      flops += 9 * n * n * element.rows + n * n * n / 3 + n * n * m +
               n * m * m;  // BᵀB, Cholesky, and the faces
    }
  });
  return flops / seconds;
}

void mappedRates(const Comm& comm, double dgemm) {
  fmt::print("On the disk's curved cells\n");
  for (const int degree : {8, 12, 16, 20}) {
    const int cells = 140 / (degree + 1);
    Options options = rpOptions(degree, cells);
    options.mesh.type = MeshType::P;
    const Problem problem = disk();
    const Operator op(problem, makeMesh(problem, options.mesh), comm);
    const double flops = median(5, [&] { return condensationFlops(*op.form()); });
    const peer::Setup setup{
        peer::Form::MatrixFree, eps, degree, peer::disk(evenCuts(cells), cells), {}};
    fmt::print(
        "  W = {:2}: operator {:4.0f}, deal.II {:4.0f}; Skeleton's elements {:.1f} Gflop/s, {:.2f} "
        "of dgemm\n",
        degree, unknownsPerSecond(op) / 1e6,
        median(5, [&] { return peer::productRate(setup); }) / 1e6, flops / 1e9, flops / dgemm);
  }
}

}  // namespace

void kernelRates(const Comm& comm) {
  const double dgemm = dgemmFlops();
  fmt::print("Million unknowns a second, at about 1e5 unknowns; dgemm runs at {:.1f} Gflop/s\n",
             dgemm / 1e9);
  for (const int degree : {8, 16, 32}) {
    const int cells = 320 / (degree + 1);
    const Problem problem(1);  // no element is so wide that its transforms are skipped
    const auto op = Teuchos::rcp(
        new Operator(problem, makeMesh(problem, rpOptions(degree, cells - 2).mesh), comm));
    Preconditioner element(op, "Element");
    element.compute();
    const double rate = unknownsPerSecond(element);
    const double flops = 8 * (degree + 1) * rate;  // four products of order W + 1
    fmt::print(
        "  W = {:2}: operator {:4.0f}, deal.II {:4.0f}, Element {:4.0f} ({:.1f} Gflop/s, {:.2f} of "
        "dgemm)\n",
        degree, unknownsPerSecond(*op) / 1e6,
        median(5,
               [&] {
                 return peer::productRate({peer::Form::MatrixFree,
                                           eps,
                                           degree,
                                           {peer::square(0, 0, evenCuts(cells), evenCuts(cells))},
                                           {}});
               }) /
            1e6,
        rate / 1e6, flops / 1e9, flops / dgemm);
  }
  mappedRates(comm, dgemm);
}
void againstMumps(const Comm& comm) {
  fmt::print("Skeleton's set-up and one step, with our fronts and with MUMPS alone\n");
  for (const std::string name : {"l_shape", "bracket", "two_materials", "hartmann_duct"}) {
    const Deck deck(STROMA_SOURCE_DIR "/inputs/" + name + ".yaml", comm);
    const Operator op(deck.problem(), solve(deck.problem(), comm, deck.options()).field.mesh(),
                      comm);
    std::vector<double> x(op.form()->layout().localSize(), 1);
    const auto secondsWith = [&](bool isMumps) {
      return median(5, [&] {
        return secondsOf(
            [&] { detail::makeSkeletonInverse(*op.form(), isMumps)->apply(x.data(), x.data()); });
      });
    };
    const double ours = secondsWith(false);
    const double mumps = secondsWith(true);
    fmt::print("  {:14} {:6} unknowns: {:5.0f} ms and {:5.0f} ms, ratio {:.1f}\n", name,
               op.mesh().unknowns(), 1e3 * ours, 1e3 * mumps, mumps / ours);
  }
}

}  // namespace Stroma::benchmark
