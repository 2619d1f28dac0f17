// The race for the drag of a cylinder in a channel.

#include <fmt/format.h>

#include "Race.hpp"
#include "Stroma_Deck.hpp"

namespace Stroma::benchmark {
namespace {

constexpr double trueDrag = 5.57953523384 / 500;
constexpr double dragError = 1e-6;

}  // namespace

void raceInFlow(const Comm& comm) {
  fmt::print("A cylinder at Re = 20, its drag to 1e-6\n");
  const Target target{dragError, {{0, 0, 1}}};
  std::vector<Candidate> family;
  for (const peer::TaylorHood& choice : std::vector<peer::TaylorHood>{
           {3, 2, 1}, {4, 2, 0}, {4, 2, 1}, {5, 2, 0}, {6, 1, 0}, {6, 2, 0}, {7, 2, 0}}) {
    family.push_back({fmt::format("degree {}, {} shells, {} refinements", choice.degree,
                                  choice.shells, choice.refinements),
                      [=](double) -> Outcome {
                        const peer::Solution u = peer::cylinder(choice);
                        return {u.seconds, u.unknowns, 0,
                                [=](double, double) { return u.value(0, 0) / trueDrag; }};
                      }});
  }
  const Candidate ours{"with its estimate", [=](double tolerance) -> Outcome {
                         const detail::Stopwatch stopwatch;
                         const Deck deck(STROMA_SOURCE_DIR "/inputs/cylinder.yaml", comm,
                                         {fmt::format("Mesh/Tolerance={}", tolerance)});
                         const Result result = solve(deck.problem(), comm, deck.options());
                         const double drag = result.forces.at("cylinder").x;
                         return {stopwatch.seconds(), 3 * result.field.mesh().unknowns(), 0,
                                 [=](double, double) { return drag / trueDrag; }};
                       }};
  race({quickest("deal.II UMFPACK", family, target),
        {"Stroma, Automatic", ours, 1e-3},
        {"Stroma, Automatic", ours, 1e-6}},
       target, 1);
}

}  // namespace Stroma::benchmark
