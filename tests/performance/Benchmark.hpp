#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "Stroma.hpp"
#include "detail/Stroma_Stopwatch.hpp"

/// The parts of the benchmark. doc/performance.md says what each measures.
namespace Stroma::benchmark {

void racesOnSquare(const Comm& comm);
void racesOnShapes(const Comm& comm);
void racesInTime(const Comm& comm);
void raceAtElectrode(const Comm& comm);
void raceInFlow(const Comm& comm);
void otherEquations(const Comm& comm);
void ifpack2OnDisk(const Comm& comm);
void meshFile(const Comm& comm, const std::string& file);
void trueErrors(const Comm& comm, const std::vector<std::string>& decks);
void againstIfpack2(const Comm& comm);
void kernelRates(const Comm& comm);
void againstMumps(const Comm& comm);
void growthWithSize(const Comm& comm, double epsilon, int elements);
void twoRanks(const Comm& comm);
void traffic(const Comm& comm);

inline constexpr double eps = 1e-6;

/// −ε²Δu + u = 1 + xy on the unit disk.
Problem disk();

/// The source is written out, as the peer gets it.
Problem fourLayers(double epsilon);

/// An rp mesh with this many cells between the needles, and no error estimate.
Options rpOptions(int degree, int elements = 1);

inline double medianOf(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

/// The median of what `measure` returns.
template <class Measure>
double median(int repeats, Measure measure) {
  std::vector<double> values(repeats);
  std::generate(values.begin(), values.end(), measure);
  return medianOf(values);
}

template <class Work>
double secondsOf(Work work) {
  const detail::Stopwatch stopwatch;
  work();
  return stopwatch.seconds();
}

/// The largest resident size of this process so far.
double peakBytes();

}  // namespace Stroma::benchmark
