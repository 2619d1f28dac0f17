#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "Stroma_Types.hpp"

/// What the programs share: the command line, the start of MPI, and how they end.
namespace Stroma::drivers {

enum ExitStatus { Done = 0, Failure = 1, BadInput = 2, ToleranceMissed = 3 };

struct Invocation {
  bool has(const std::string& flag) const { return flags.count(flag) != 0; }

  /// To standard output and to standard error, from rank 0 alone.
  void print(const std::string& text) const;
  void warn(const std::string& text) const;

  Comm comm;
  std::string deck{};
  std::vector<std::string> settings{};
  std::set<std::string> flags{};
};

struct Program {
  std::string name;
  std::string usage;
  std::vector<std::string> flags;  ///< besides --set, --parameters, --help and --version
  std::function<ExitStatus(const Invocation&)> body;
};

/// Runs a program on all ranks. Whatever it throws, on any of them, is printed once and ends them
/// all.
int runProgram(const Program& program, int argc, char** argv);

}  // namespace Stroma::drivers
