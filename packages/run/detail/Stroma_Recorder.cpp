#include "detail/Stroma_Recorder.hpp"

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Evolution.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Writers.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <filesystem>

namespace Stroma::detail {

namespace {

/// The names of the files that follow from Output/VTK, for the end or for an earlier output.
struct VtkNames {
  VtkNames(std::filesystem::path path, int ranks,
           std::optional<std::size_t> output = std::nullopt) {
    if (path.empty()) return;
    if (!path.has_filename()) throw InputError("Output/VTK", "give a file's name, not a folder's.");
    const bool isIndexed = ranks > 1 || path.extension() == ".pvtu";
    if (path.extension() == ".pvtu" || path.extension() == ".vtu" || path.extension() == ".pvd")
      path.replace_extension();
    series = path.string() + ".pvd";
    const std::string stem = path.string() + (output ? fmt::format("_t{}", *output + 1) : "");
    main = stem + (isIndexed ? ".pvtu" : ".vtu");
    for (int rank = 0; isIndexed && rank < ranks; ++rank)
      pieces.push_back(fmt::format("{}_{}.vtu", stem, rank));
  }

  std::string main;
  std::vector<std::string> pieces;
  std::string series;
};

std::string rightHandSideOf(std::filesystem::path matrix) {
  return matrix.empty() ? matrix
                        : matrix.replace_filename(matrix.stem().string() + "_rhs" +
                                                  matrix.extension().string());
}

/// The files that rank 0 writes, but for those of VTK's that others list.
std::vector<OutputFile> filesOf(const Case& job, int ranks, bool hasEnded) {
  const Outputs& outputs = job.outputs;
  const VtkNames vtk(outputs.vtk, ranks);
  const bool isInTime = job.options.time.end.has_value();
  return {{"Output/VTK", hasEnded ? vtk.main : ""},
          {"Output/VTK", isInTime ? vtk.series : ""},
          {"Output/Samples", outputs.samples},
          {"Output/Wall Samples", outputs.wallSamples},
          {"Output/History", isInTime ? outputs.history : ""},
          {"Output/Matrix Market", outputs.matrixMarket},
          {"Output/Matrix Market", rightHandSideOf(outputs.matrixMarket)},
          {"Output/Summary", outputs.summary}};
}

}  // namespace

void checkPaths(const Case& job, const std::string& deck, const Comm& comm) {
  std::vector<OutputFile> files;
  if (comm->getRank() == 0) files = filesOf(job, comm->getSize(), true);
  const std::size_t count = job.options.time.end ? outputTimes(job.options.time).size() : 1;
  for (std::size_t output = 0; output < count; ++output) {
    const VtkNames vtk(job.outputs.vtk, comm->getSize(),
                       output + 1 < count ? std::optional(output) : std::nullopt);
    if (comm->getRank() == 0 && output + 1 < count) files.push_back({"Output/VTK", vtk.main});
    for (int rank = 0; rank < static_cast<int>(vtk.pieces.size()); ++rank) {
      if (comm->getRank() == 0 || comm->getRank() == rank)
        files.push_back({"Output/VTK", vtk.pieces[rank]});
    }
  }
  requireOutputs(files, deck);
}

void Recorder::addFields(const Equations& equations, const Result& result) {
  const Outputs& outputs = job_.outputs;
  if (!outputs.vtk.empty()) addVtk(equations, result);
  if (!outputs.samples.empty()) skipped_ = writeSamples(samples_, outputs, result);
  if (!outputs.wallSamples.empty()) writeWallSamples(wallSamples_, equations, result);
  if (!outputs.matrixMarket.empty()) {
    std::ostringstream matrix;
    std::ostringstream rightHandSide;
    writeMatrixMarket(matrix, rightHandSide, job_, result.field);
    stageOnRoot(outputs.matrixMarket, matrix.str());
    stageOnRoot(rightHandSideOf(outputs.matrixMarket), rightHandSide.str());
  }
  if (!result.time) return;
  times_.push_back({{"t", *result.time}, {"converged", result.converged}});
  times_.back().update(describeSolution(equations, outputs, result, warnings_));
}

void Recorder::addVtk(const Equations& equations, const Result& result) {
  const VtkNames names(
      job_.outputs.vtk, comm_->getSize(),
      result.time == job_.options.time.end ? std::nullopt : std::optional(series_.size()));
  if (result.time) series_.emplace_back(*result.time, std::filesystem::path(names.main).filename());
  // An idle rank has no piece, as some readers refuse an empty one.
  std::vector<double> elements(comm_->getSize());
  elements[comm_->getRank()] = static_cast<double>(result.field.layout().elements().size());
  sumOverRanks(comm_, elements);
  collectively(comm_, [&] {
    const std::string& own = names.pieces.empty() ? names.main : names.pieces[comm_->getRank()];
    elements[comm_->getRank()] > 0
        ? files_.write(own, [&](std::ostream& out) { writeVtu(out, equations, result); })
        : files_.remove(own);
    if (names.pieces.empty() || comm_->getRank() != 0) return;
    std::vector<std::string> sources;
    for (std::size_t rank = 0; rank < elements.size(); ++rank) {
      if (elements[rank] > 0)
        sources.push_back(std::filesystem::path(names.pieces[rank]).filename());
    }
    files_.write(names.main,
                 [&](std::ostream& out) { writePvtu(out, equations, result, sources); });
  });
}

void Recorder::stageRows(const std::string& path, const std::string& header,
                         std::ostringstream& rows) {
  const std::string text = std::exchange(rows, {}).str();
  if (!hasCommitted_) return stageOnRoot(path, header + text);
  if (comm_->getRank() == 0 && !path.empty()) files_.append(path, text);
}

void Recorder::stageOnRoot(const std::string& path, const std::string& contents) {
  collectively(comm_, [&] {
    if (comm_->getRank() == 0 && !path.empty()) files_.write(path, contents);
  });
}

Json Recorder::commit(const Equations& equations, const Result& result) {
  const Outputs& outputs = job_.outputs;
  Json summary = summarise(job_, equations, result);
  Json& warnings = summary["warnings"];
  if (skipped_ > 0)
    warnings.push_back(
        fmt::format("Output/Samples skips {} points that lie outside the domain.", skipped_));
  if (!warnings_.empty() && std::count(warnings.begin(), warnings.end(), warnings_[0]) == 0)
    warnings.push_back(warnings_[0]);
  stageRows(outputs.samples, headerOfSamples(equations), samples_);
  stageRows(outputs.wallSamples, headerOfWallSamples(equations), wallSamples_);
  hasCommitted_ = true;
  if (result.time) {
    summary["times"] = times_;
    stageOnRoot(outputs.history, history_.text(*result.time));
    // The list must not appear before the pieces of other ranks.
    collectively(comm_, [&] { files_.commit(); });
    std::ostringstream list;
    writePvd(list, series_);
    stageOnRoot(VtkNames(outputs.vtk, 1).series, list.str());
  }
  summary["files"] = Json::array();
  for (const auto& [parameter, path] :
       filesOf(job_, comm_->getSize(), result.time == job_.options.time.end)) {
    if (!path.empty()) summary["files"].push_back(path);
  }
  summary["seconds"]["total"] = stopwatch_.seconds();
  stageOnRoot(outputs.summary, toText(summary) + '\n');
  collectively(comm_, [&] { files_.commit(); });
  return summary;
}

}  // namespace Stroma::detail
