#include <fmt/format.h>

#include <Teuchos_BLAS.hpp>
#include <cmath>

#include "Benchmark.hpp"
#include "Peer.hpp"
#include "Stroma_Preconditioner.hpp"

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
        median(5, [&] { return peer::productRate(degree, cells); }) / 1e6, rate / 1e6, flops / 1e9,
        flops / dgemm);
  }
}

}  // namespace Stroma::benchmark
