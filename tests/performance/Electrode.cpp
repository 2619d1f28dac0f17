// The race for the voltammogram of a microdisk.

#include <fmt/format.h>

#include "Race.hpp"
#include "Stroma_Deck.hpp"
#include "detail/Stroma_Transient.hpp"

namespace Stroma::benchmark {
namespace {

/// Over the steady current 4·D·c·a, by a Galerkin code in spheroidal coordinates.
constexpr double truePeak = 1.1173;
constexpr double steadyCurrent = 2e-14;
constexpr double peakError = 1e-3;

Candidate ourSweep(const Comm& comm) {
  const auto run = [=](double tolerance) -> Outcome {
    const detail::Stopwatch stopwatch;
    const Deck deck(STROMA_SOURCE_DIR "/tests/performance/decks/unsteady/microdisk.yaml", comm,
                    {fmt::format("Mesh/Tolerance={}", tolerance)});
    detail::Transient transient(deck.problem(), comm, deck.options());
    double peak = 0;
    transient.followedFrom = deck.options().time.outputs.at(0);
    transient.follower = [&](const Result& result) {
      peak = std::max(peak, result["Red"].influxes.at("disk") / steadyCurrent);
    };
    const Result last = transient.run([](const Result&) {});
    return {stopwatch.seconds(), 2 * last.field.mesh().unknowns(), 0,
            [=](double, double) { return peak; }};
  };
  return {"with its estimate", run};
}

}  // namespace

void raceAtElectrode(const Comm& comm) {
  fmt::print("Voltammogram of a microdisk, its peak to 1e-3\n");
  const Target target{peakError, {{0, 0, truePeak}}};
  std::vector<Candidate> family;
  for (const int steps : {25, 40, 60, 100}) {
    for (const auto& [degree, finest, ratio] : {std::tuple{2, 1e-2, 1.7},
                                                {3, 2e-2, 2.5},
                                                {3, 2e-2, 3.0},
                                                {4, 3e-2, 4.0},
                                                {4, 2e-2, 6.0},
                                                {5, 5e-2, 7.0}}) {
      const peer::Sweep sweep{degree, finest, ratio, steps};
      family.push_back({fmt::format("degree {}, cells from {} growing by {}, {} steps", degree,
                                    finest, ratio, steps),
                        [=](double) -> Outcome {
                          const peer::Solution u = peer::voltammogram(sweep);
                          return {u.seconds, u.unknowns, 0, u.value};
                        }});
    }
  }
  race({quickest("deal.II UMFPACK", family, target),
        {"Stroma, Automatic", ourSweep(comm), peakError},
        {"Stroma, Automatic", ourSweep(comm), 10 * peakError}},
       target, 3);
}

}  // namespace Stroma::benchmark
