#pragma once

#include <optional>
#include <string>
#include <vector>

#include "Stroma_Options.hpp"
#include "Stroma_Problem.hpp"
#include "Stroma_Result.hpp"
#include "detail/Stroma_Entries.hpp"

namespace Stroma::detail {

class Equations;

/// The Output list.
struct Outputs {
  std::vector<double> probes;
  std::string summary;
  std::string vtk;
  std::string samples;
  std::string wallSamples;
  std::string matrixMarket;
  std::string history;
  std::vector<double> sampleLine;
  std::vector<double> sampleGrid;
  std::vector<int> sampleCounts{101, 101};
  std::optional<double> historyFrom{};
};

/// What a deck asks for.
struct Case {
  Problem problem;
  Options options;
  Outputs outputs;

  std::vector<std::string> warnings;
  Formula::Tables tables;
  /// The constants that vary and those that depend on them, in terms of the first.
  std::map<std::string, Formula> varying{};
};

/// Those that a result of the case solves.
Equations equationsAt(const Case& job, const Result& result);

/// Whether the deck may do without Epsilon.
bool givesDiffusion(const Entries& entries);

/// Checks every entry against the schema. Errors and warnings start with their file and line.
/// Collective, unless `comm` is null: rank 0 reads a Mesh File for all.
Case interpret(const Entries& written, const Comm& comm = {});

/// The same case with the files of another Output list.
Case withOutputs(Case job, const Entries& entries);

}  // namespace Stroma::detail
