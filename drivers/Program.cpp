#include "Program.hpp"

#include <fmt/format.h>
#include <mpi.h>

#include <Tpetra_Core.hpp>
#include <algorithm>
#include <chrono>
#include <cmath>
#include <csignal>
#include <cstring>
#include <iostream>
#include <thread>

#include "Launch.hpp"
#include "Stroma_Error.hpp"
#include "detail/Stroma_Names.hpp"
#include "detail/Stroma_Schema.hpp"
#include "detail/Stroma_Stopwatch.hpp"
#include "detail/Stroma_Text.hpp"

namespace Stroma::drivers {
namespace {

#ifdef __GLIBC__
[[gnu::used, gnu::section(".preinit_array")]] const auto beforeLibraries =
    &restartWithOneBlasThread;
#endif

void readArguments(const Program& program, const std::vector<std::string>& arguments,
                   Invocation& invocation) {
  detail::Names known{"--set", "--parameters", "--help", "--version"};
  known.insert(known.end(), program.flags.begin(), program.flags.end());
  for (auto word = arguments.begin(); word != arguments.end(); ++word) {
    if (*word == "--set") {
      if (++word == arguments.end())
        throw InputError(R"(--set needs "Path/To/Name=value" after it.)");
      invocation.settings.push_back(*word);
    } else if (word->rfind("--set=", 0) == 0) {
      invocation.settings.push_back(word->substr(6));
    } else if (*word == "-h" || std::count(known.begin(), known.end(), *word) != 0) {
      invocation.flags.insert(*word == "-h" ? "--help" : *word);
    } else if (word->rfind('-', 0) == 0) {
      throw InputError(
          fmt::format(R"(unknown option "{}".{})", *word, detail::suggestion(*word, known)));
    } else if (invocation.deck.empty()) {
      invocation.deck = *word;
    } else {
      throw InputError(fmt::format(
          R"("{}" is a second deck. A setting needs --set, and quotes if it has spaces.)", *word));
    }
  }
}

/// The answer to --help, --version or --parameters; empty if none is asked.
std::string information(const Program& program, const std::vector<std::string>& arguments) {
  Invocation invocation;
  try {
    readArguments(program, arguments, invocation);
  } catch (const InputError&) {
    return "";
  }
  if (invocation.has("--help")) return program.usage;
  if (invocation.has("--version")) return program.name + " " STROMA_VERSION "\n";
  return invocation.has("--parameters") ? detail::describeSchema() : "";
}

ExitStatus dispatch(const Program& program, const Invocation& invocation) {
  if (invocation.deck.empty())
    throw InputError(fmt::format("no deck is given. See {} --help.", program.name));
  requireOneJob(invocation.comm);
  return program.body(invocation);
}

std::pair<ExitStatus, std::string> diagnosis(const std::exception& error) {
  // Kokkos has its own exception for that.
  if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr ||
      std::strstr(error.what(), "failed to allocate") != nullptr)
    return {Failure, "out of memory. --check estimates what a deck needs."};
  return {dynamic_cast<const InputError*>(&error) != nullptr ? BadInput : Failure, error.what()};
}

/// Whether every rank has failed too. If not, the others are waiting for this one in some call.
/// Higher ranks wait longer, so that of several the lowest speaks.
bool othersFailToo(MPI_Comm failed, int rank) {
  const double patience = 5 + 2 * std::log2(1 + rank);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(failed, &request);
  for (const detail::Stopwatch waited; waited.seconds() < patience;) {
    int isDone = 0;
    MPI_Test(&request, &isDone, MPI_STATUS_IGNORE);
    if (isDone != 0) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return false;
}

}  // namespace

void Invocation::print(const std::string& text) const {
  if (comm->getRank() != 0) return;
  if (!(std::cout << detail::printable(text) << std::flush))
    throw std::runtime_error("cannot write to standard output.");
}

void Invocation::warn(const std::string& text) const {
  if (comm->getRank() == 0) std::cerr << "warning: " + detail::printable(text) + '\n';
}

int runProgram(const Program& program, int argc, char** argv) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (const std::string text = information(program, arguments); !text.empty()) {
    if (launchedRank().value_or(0) == 0) std::cout << text << std::flush;
    return std::cout ? Done : Failure;
  }
  startHeapInHugePages();
  try {
    prepareMpi();
  } catch (const std::exception& error) {
    const auto [status, message] = diagnosis(error);
    std::cerr << program.name + ": " + message + '\n';
    return status;
  }
  argc = 1;  // or Kokkos would answer --help
  const Tpetra::ScopeGuard guard(&argc, &argv);
  const OneBlasThread blas;
  std::signal(SIGXFSZ, SIG_IGN);  // past a limit on file sizes, let the write fail and be reported
  MPI_Comm failed = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &failed);

  Invocation invocation{Tpetra::getDefaultComm()};
  const auto report = [&](ExitStatus status, const std::string& message) {
    const int rank = invocation.comm->getRank();
    const bool isShared = othersFailToo(failed, rank);
    if (rank == 0 || !isShared)
      std::cerr << program.name + ": " + detail::printable(message) + '\n';
    if (!isShared) MPI_Abort(MPI_COMM_WORLD, status);
    return status;
  };
  try {
    readArguments(program, arguments, invocation);
    return dispatch(program, invocation);
  } catch (const std::exception& error) {
    const auto [status, message] = diagnosis(error);
    return report(status, message);
  }
}

}  // namespace Stroma::drivers
