// stroma._core: one run of a deck. The Python modules beside it give that its public face.

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <array>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <sstream>

#include "Session.hpp"
#include "detail/Stroma_Archive.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Evolution.hpp"
#include "detail/Stroma_Run.hpp"
#include "detail/Stroma_Stopwatch.hpp"
#include "detail/Stroma_Text.hpp"
#include "detail/Stroma_Watch.hpp"
#include "detail/Stroma_Writers.hpp"

namespace py = pybind11;

namespace Stroma::drivers {
namespace {

/// Paths, their texts, and whether they are lists.
using Flattened = std::vector<std::tuple<std::string, std::string, bool>>;

/// The deck's source, whose folder holds the files that it names; its entries, with their declared
/// types; and its solutions.
using Pickled =
    std::tuple<py::bytes, std::vector<std::tuple<std::string, std::string, std::string, bool>>,
               py::bytes>;

detail::Entries entriesOf(const Flattened& flattened) {
  detail::Entries entries("deck");
  for (const auto& [path, text, isList] : flattened) entries.add({path, text, "", "deck", isList});
  return entries;
}

/// Python's signals are asked for this often, as that needs its lock.
constexpr double secondsBetweenSignals = 0.02;

class Run {
 public:
  Run(const std::string& file, const Flattened& flattened, const std::vector<std::string>& settings,
      std::optional<int> handle, const Run* earlier)
      : file_(file) {
    std::optional<py::error_already_set> raised;  // by the handler of a signal
    bool wasStopped = false;
    {
      const Turn turn;
      auto state = std::make_unique<State>();
      state->comm = earlier != nullptr && !handle ? earlier->state_->comm : communicatorOf(handle);
      detail::Entries entries =
          file.empty() ? entriesOf(flattened) : detail::readEntries(file, {}, state->comm);
      for (const std::string& setting : settings) entries.applySetting(setting);
      state->job = detail::interpret(entries, state->comm);
      entries_ = entries.all();
      source_ = std::filesystem::absolute(entries.source());
      detail::Stopwatch sinceAsked;
      const auto interruption = [&] {
        if (!raised && sinceAsked.seconds() > secondsBetweenSignals) {
          const py::gil_scoped_acquire python;
          if (PyErr_CheckSignals() != 0) raised.emplace();
          sinceAsked = {};
        }
        return raised ? "it was interrupted" : "";
      };
      try {
        entries.locatingErrors([&] {
          detail::check(state->job, file, state->comm);
          summary =
              detail::toText(detail::run(state->job, state->comm, interruption, &state->kept,
                                         earlier != nullptr ? &earlier->resultAt(-1) : nullptr));
        });
      } catch (const detail::Interrupted&) {
        // An unsteady run has written its files and returned; a steady one has nothing to write.
      }
      wasStopped = detail::maxOverRanks(state->comm, raised ? 1 : 0) > 0;
      rank = state->comm->getRank();
      if (!wasStopped) state_ = std::move(state);
    }
    if (!wasStopped) return;
    raised ? raised->restore() : PyErr_SetNone(PyExc_KeyboardInterrupt);
    throw py::error_already_set();
  }
  /// On this process alone.
  explicit Run(const Pickled& pickled) : source_(std::get<0>(pickled)) {
    const std::string solutions = std::get<2>(pickled);
    detail::Entries entries(file_ = source_);
    for (const auto& [path, text, type, isList] : std::get<1>(pickled))
      entries.add({path, text, type, "the stored deck", isList});
    entries_ = entries.all();
    const Turn turn;
    auto state = std::make_unique<State>();
    state->comm = loneCommunicator();
    state->job = detail::interpret(entries, state->comm);
    state->kept = detail::restored(solutions, state->comm);
    state_ = std::move(state);
  }
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;
  ~Run() {
    const Turn turn;
    state_.reset();
  }

  /// The values and the two derivatives, in three rows: of a field, or of its part in a mode.
  /// Arrays pass as the bytes of their doubles, so that the module serves any version of NumPy.
  py::bytes sample(int output, const std::string& name, const std::string& coordinates, int mode,
                   bool isImaginary) const {
    std::vector<std::array<double, 2>> pairs(coordinates.size() / (2 * sizeof(double)));
    std::memcpy(pairs.data(), coordinates.data(), pairs.size() * sizeof pairs[0]);
    std::vector<std::size_t> places;
    std::vector<Sample> samples;
    {
      const Turn turn;
      const Result& result = resultAt(output);
      const Field& field = result[name].field;
      std::vector<Point> points;
      for (std::size_t i = 0; i < pairs.size(); ++i) {
        const auto [x, y] = pairs[i];
        if (!std::isfinite(x + y) || !field.contains(x, y)) continue;
        points.push_back({x, y});
        places.push_back(i);
      }
      requireSameEverywhere(points);
      const std::vector<Field>* shapes = mode < 0      ? nullptr
                                         : isImaginary ? &result.modes.at(mode).imag
                                                       : &result.modes.at(mode).real;
      samples = (shapes == nullptr ? field : shapes->at(&result[name] - result.fields.data()))
                    .sample(points);
    }
    std::vector<double> rows(3 * pairs.size(), std::nan(""));
    for (std::size_t i = 0; i < places.size(); ++i) {
      rows[places[i]] = samples[i].value;
      rows[places[i] + pairs.size()] = samples[i].gradient.x;
      rows[places[i] + 2 * pairs.size()] = samples[i].gradient.y;
    }
    return {reinterpret_cast<const char*>(rows.data()), rows.size() * sizeof(double)};
  }

  Pickled pickled() const {
    std::string solutions;
    {
      const Turn turn;
      requireMpi();
      solutions = detail::archived(state_->kept);
    }
    Pickled all{py::bytes(source_), {}, py::bytes(solutions)};
    for (const detail::Entry& entry : entries_)
      std::get<1>(all).emplace_back(entry.path, entry.text, entry.type, entry.isList);
    return all;
  }

  /// The .vtu files of the ranks that have elements.
  std::vector<py::bytes> pieces(int output) const {
    std::vector<std::string> texts;
    {
      const Turn turn;
      const Result& result = resultAt(output);
      std::ostringstream own;
      detail::collectively(state_->comm, [&] {
        if (!result.field.coefficients().empty())
          detail::writeVtu(own, detail::equationsAt(state_->job, result), result);
      });
      for (int owner = 0; owner < state_->comm->getSize(); ++owner) {
        std::string text = owner == rank ? own.str() : "";
        detail::broadcast(state_->comm, owner, text);
        if (!text.empty()) texts.push_back(text);
      }
    }
    return {texts.begin(), texts.end()};
  }

  std::string write(const Flattened& outputs) const {
    const Turn turn;
    requireMpi();
    return detail::toText(detail::rewrite(detail::withOutputs(state_->job, entriesOf(outputs)),
                                          file_, state_->comm, state_->kept));
  }

  /// Rank 0's text, on all.
  std::string share(std::string text) const {
    const Turn turn;
    requireMpi();
    detail::broadcast(state_->comm, 0, text);
    return text;
  }

  std::string summary;
  int rank = 0;

 private:
  /// What only the holder of a Turn may touch, or destroy.
  struct State {
    Comm comm;
    detail::Case job;
    detail::Kept kept;
  };

  const Result& resultAt(int output) const {
    requireMpi();
    const Result& last = state_->kept.last.value();
    return output < 0 ? last : last.time ? state_->kept.outputs.at(output) : last.branch.at(output);
  }

  void requireSameEverywhere(const std::vector<Point>& points) const {
    double digest = 0;
    for (const Point& point : points)
      digest = std::sin(digest + point.x.value()) + point.y.value() + 1;
    std::vector range{digest, -digest};
    detail::maxOverRanks(state_->comm, range);
    if (range[0] != -range[1]) throw InputError("all ranks must ask for the same points.");
  }

  std::string file_;
  std::string source_;
  std::vector<detail::Entry> entries_;
  std::unique_ptr<State> state_;
};

void translate(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const InputError& error) {
    PyErr_SetString(py::module_::import("stroma.errors").attr("InputError").ptr(),
                    detail::fromNarrow(error.what()).c_str());
  }
}

}  // namespace
}  // namespace Stroma::drivers

PYBIND11_MODULE(_core, module) {
  using Stroma::drivers::Run;
  py::register_exception_translator(&Stroma::drivers::translate);
  py::class_<Run>(module, "Run")
      .def(py::init<const std::string&, const Stroma::drivers::Flattened&,
                    const std::vector<std::string>&, std::optional<int>, const Run*>())
      .def(py::init<const Stroma::drivers::Pickled&>())
      .def("pickled", &Run::pickled)
      .def_readonly("summary", &Run::summary)
      .def_readonly("rank", &Run::rank)
      .def("sample", &Run::sample)
      .def("pieces", &Run::pieces)
      .def("share", &Run::share)
      .def("write", &Run::write);
  module.def("mpi_library", &Stroma::drivers::mpiLibrary);
  module.def("abort_job", &Stroma::drivers::abortJob);
}
