// One random part, stated in two ways.

#include <fmt/format.h>

#include <cmath>
#include <complex>
#include <random>

#include "Support.hpp"

namespace Stroma::test {
namespace {

using Planar = std::complex<double>;

/// A plate with a tensor, and an insert behind a contact. A species lives in the insert and heats
/// it, and traps may hold that back.
class Part {
 public:
  explicit Part(unsigned seed) : random_(seed) {
    size_ = std::pow(10, uniform(-4, 2));
    along_ = std::pow(10, uniform(-3, 3));
    across_ = along_ * std::pow(10, uniform(-1.5, 0));
    slant_ = uniform(0, M_PI);
    insert_ = along_ * std::pow(10, uniform(-3, 3));
    resistance_ = size_ / along_ * std::pow(10, uniform(-6, 6));
    rate_ = std::pow(10, uniform(0, 4));
    centre_ = {uniform(-0.2, 0.2), uniform(-0.2, 0.2)};
    turn = uniform(0, 2 * M_PI);
    hasTraps_ = random_() % 2 == 0;
    steepens_ = random_() % 3 == 0;
  }

  Planar at(Planar point, double angle) const { return size_ * point * std::polar(1.0, angle); }

  std::string deck(double angle, bool isFlux) const {
    const double c = std::cos(slant_ + angle);
    const double s = std::sin(slant_ + angle);
    const auto pair = [&](Planar point) {
      return fmt::format("{}, {}", at(point, angle).real(), at(point, angle).imag());
    };
    const std::string nu =
        steepens_ ? fmt::format("(1 + {}*(dx(c)^2 + dy(c)^2))", size_ * size_ / rate_) : "1";
    return fmt::format(
        "{{Constants: {{xx: {}, xy: {}, yy: {}, L: {}, k: {}}}, Curves: {{rim: {{Polygon: [{}, {}, "
        "{}, {}]}}, in: {{Circle: "
        "[{}, 0.4*L], Region: true}}}}, Fields: {{T: {{{}, Regions: {{in: {{Diffusion: {}, Flux X: "
        "0, Flux Y: 0, Source: c}}}}, "
        "Boundary: {{rim: {{Influx: -{}*T/L}}, in: {{Contact Resistance: {}}}}}}}, c: {{Only In: "
        "[in], {}, Source: {}, "
        "Boundary: {{in: {{Dirichlet: 1 + ({}*nx + {}*ny)/2}}}}}}{}}}}}",
        along_ * c * c + across_ * s * s, (along_ - across_) * c * s,
        along_ * s * s + across_ * c * c, size_, rate_, pair({-1, -1}), pair({1, -0.8}),
        pair({0.9, 1}), pair({-1, 0.8}), pair(centre_),
        isFlux ? "Diffusion: 0, Flux X: -xx*dx(T) - xy*dy(T), Flux Y: -xy*dx(T) - yy*dy(T)"
               : "Diffusion XX: xx, Diffusion XY: xy, Diffusion YY: yy",
        insert_, along_, resistance_,
        isFlux ? fmt::format("Diffusion: 0, Flux X: -{0}*dx(c), Flux Y: -{0}*dy(c)", nu)
               : "Diffusion: " + nu,
        hasTraps_ ? "k*(q - 2*c)/L^2" : "-k*c/L^2", std::cos(angle), std::sin(angle),
        hasTraps_ ? ", q: {Only In: [in], Diffusion: 0, Source: c - q}" : "");
  }

  std::vector<Planar> probes() const {
    return {centre_ + 0.39, centre_ + Planar(0, 0.41), {0.9, -0.7}};
  }

  double turn;

 private:
  double uniform(double low, double high) {
    return low + (high - low) * std::ldexp(random_(), -32);
  }

  std::mt19937 random_;
  double size_, along_, across_, slant_, insert_, resistance_, rate_;
  Planar centre_;
  bool hasTraps_, steepens_;
};

TEST(SerialProperty, TurningAPartOrWritingItsDiffusionAsAFluxChangesNothing) {
  constexpr double tolerance = 1e-4;
  for (unsigned seed = 0; seed < trialsOr(6); ++seed) {
    SCOPED_TRACE(seed);
    const Part part(seed);
    const Result plain = solved(part.deck(0, false), tolerance);
    const Result turned = solved(part.deck(part.turn, true), tolerance);
    for (const FieldResult& entry : plain.fields) {
      std::vector<std::pair<double, double>> values;
      double size = entry.name == "T" ? 0 : 1.5;
      for (const Planar probe : part.probes()) {
        const Planar here = part.at(probe, 0);
        const Planar there = part.at(probe, part.turn);
        if (!entry.field.contains(here.real(), here.imag())) continue;
        values.emplace_back(entry.field.value(here.real(), here.imag()),
                            turned[entry.name].field.value(there.real(), there.imag()));
        size = std::max(size, std::abs(values.back().first));
      }
      ASSERT_FALSE(values.empty());
      for (const auto& [first, second] : values)
        EXPECT_NEAR(first, second, 2 * tolerance * size) << entry.name;
    }
    EXPECT_NEAR(plain.influxes.at("rim") / plain["c"].field.integral(), -1, 1e-8);
  }
}

}  // namespace
}  // namespace Stroma::test
