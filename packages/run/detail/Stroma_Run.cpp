#include "detail/Stroma_Run.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <sstream>

#include "Stroma_Solver.hpp"
#include "detail/Stroma_Carver.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Files.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Level.hpp"
#include "detail/Stroma_Memory.hpp"
#include "detail/Stroma_Stopwatch.hpp"
#include "detail/Stroma_Writers.hpp"

namespace Stroma::detail {
namespace {

/// The names of the files that follow from one parameter.
struct FileNames {
  FileNames(const Outputs& outputs, int ranks) {
    std::filesystem::path path = outputs.matrixMarket;
    if (!path.empty()) {
      rightHandSide =
          path.replace_filename(path.stem().string() + "_rhs" + path.extension().string());
    }
    if ((path = outputs.vtk).empty()) return;
    if (!path.has_filename()) throw InputError("Output/VTK", "give a file's name, not a folder's.");
    const bool isIndexed = ranks > 1 || path.extension() == ".pvtu";
    if (path.extension() == ".pvtu" || path.extension() == ".vtu") path.replace_extension();
    vtk = path.string() + (isIndexed ? ".pvtu" : ".vtu");
    for (int rank = 0; isIndexed && rank < ranks; ++rank)
      pieces.push_back(fmt::format("{}_{}.vtu", path.string(), rank));
  }

  std::string rightHandSide;
  std::string vtk;
  std::vector<std::string> pieces;
};

/// The files that rank 0 writes, pieces aside.
std::vector<OutputFile> filesOf(const Outputs& outputs, const FileNames& names) {
  return {{"Output/VTK", names.vtk},
          {"Output/Samples", outputs.samples},
          {"Output/Wall Samples", outputs.wallSamples},
          {"Output/Matrix Market", outputs.matrixMarket},
          {"Output/Matrix Market", names.rightHandSide},
          {"Output/Summary", outputs.summary}};
}

void checkPaths(const Outputs& outputs, const std::string& deck, const Comm& comm) {
  const FileNames names(outputs, comm->getSize());
  std::vector<OutputFile> files;
  if (comm->getRank() == 0) files = filesOf(outputs, names);
  for (int rank = 0; rank < static_cast<int>(names.pieces.size()); ++rank) {
    if (comm->getRank() == 0 || comm->getRank() == rank)
      files.push_back({"Output/VTK", names.pieces[rank]});
  }
  requireOutputs(files, deck);
}

/// Sets the problem up on its bare patches, which samples every formula and finds a singular
/// problem.
void checkData(const Case& job, const Comm& comm) {
  const Problem& problem = job.problem;
  Equations equations(problem);
  equations.pinsLevel = true;
  const Mesh mesh(Cells(equations[0].domain, wholePatches(equations.domain(), 2)));
  const Form form(equations, std::make_shared<const Layout>(mesh, comm), Functional::Scaled);
  const std::vector<Loads> loads = equations.loads();
  form.project(loads);
  const Level level(form, loads);
  for (const Pool& pool : form.terms().pools().all()) {
    if (pool.isSingular && !job.outputs.matrixMarket.empty())
      throw InputError("Output/Matrix Market",
                       "with a = 0 and no Dirichlet or Robin wall, the matrix is singular.");
  }
}

void stageOnRoot(StagedFiles& files, const std::string& path, const Comm& comm,
                 std::stringstream& contents) {
  collectively(comm, [&] {
    if (comm->getRank() == 0)
      files.write(path, [&](std::ostream& out) { out << contents.rdbuf(); });
  });
}

void stageFields(StagedFiles& files, const Case& job, const Equations& equations,
                 const Result& result, const FileNames& names, const Comm& comm, Json& warnings) {
  collectively(comm, [&] {
    if (names.vtk.empty()) return;
    files.write(names.pieces.empty() ? names.vtk : names.pieces[comm->getRank()],
                [&](std::ostream& out) { writeVtu(out, equations, result); });
    if (names.pieces.empty() || comm->getRank() != 0) return;
    std::vector<std::string> sources;
    for (const std::filesystem::path piece : names.pieces) sources.push_back(piece.filename());
    files.write(names.vtk, [&](std::ostream& out) { writePvtu(out, equations, sources); });
  });
  if (!job.outputs.samples.empty()) {
    std::stringstream samples;
    if (const long long skipped = writeSamples(samples, job.outputs, equations, result);
        skipped > 0)
      warnings.push_back(
          fmt::format("Output/Samples skips {} points that lie outside the domain.", skipped));
    stageOnRoot(files, job.outputs.samples, comm, samples);
  }
  if (!job.outputs.wallSamples.empty()) {
    std::stringstream samples;
    writeWallSamples(samples, equations, result);
    stageOnRoot(files, job.outputs.wallSamples, comm, samples);
  }
  if (!job.outputs.matrixMarket.empty()) {
    std::stringstream matrix;
    std::stringstream rightHandSide;
    writeMatrixMarket(matrix, rightHandSide, job, result.field);
    stageOnRoot(files, job.outputs.matrixMarket, comm, matrix);
    stageOnRoot(files, names.rightHandSide, comm, rightHandSide);
  }
}

}  // namespace

Forecast check(const Case& job, const std::string& deck, const Comm& comm) {
  Forecast size;
  collectively(comm, [&] {
    size = forecast(job.problem, job.options, comm->getSize(), !job.outputs.matrixMarket.empty());
    checkPaths(job.outputs, deck, comm);
  });
  requireMemory(size, comm);
  checkData(job, comm);
  return size;
}

std::string patchesAsVtu(const Case& job, const Comm& comm) {
  const auto patchwork =
      patchworkOf(job.problem, job.options.mesh.size, job.options.mesh.type != MeshType::Automatic);
  const Mesh mesh(Cells(patchwork, wholePatches(*patchwork, 2)));
  const auto layout = std::make_shared<const Layout>(mesh, comm->split(comm->getRank(), 0));
  Result nothing{Field(layout, std::vector<double>(layout->localSize()))};
  nothing.elementResiduals.resize(layout->elements().size());
  nothing.fields = {{"u", nothing.field}};
  std::ostringstream text;
  writeVtu(text, Equations(Problem(1)), nothing);
  return text.str();
}

Json run(const Case& job, const Comm& comm) {
  const Stopwatch stopwatch;
  const Result result = solve(job.problem, comm, job.options);
  const Equations equations(job.problem);
  Json summary = summarise(job, equations, result);

  const FileNames names(job.outputs, comm->getSize());
  StagedFiles files;
  stageFields(files, job, equations, result, names, comm, summary["warnings"]);
  summary["files"] = Json::array();
  for (const auto& [parameter, path] : filesOf(job.outputs, names)) {
    if (!path.empty()) summary["files"].push_back(path);
  }
  summary["seconds"]["total"] = stopwatch.seconds();
  collectively(comm, [&] {
    if (comm->getRank() == 0 && !job.outputs.summary.empty())
      files.write(job.outputs.summary, toText(summary) + '\n');
  });
  collectively(comm, [&] { files.commit(); });
  return summary;
}

}  // namespace Stroma::detail
