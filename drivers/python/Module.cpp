// stroma._core: one run of a deck. The Python modules beside it give that its public face.

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cmath>
#include <sstream>

#include "Session.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Evolution.hpp"
#include "detail/Stroma_Run.hpp"
#include "detail/Stroma_Text.hpp"
#include "detail/Stroma_Writers.hpp"

namespace py = pybind11;

namespace Stroma::drivers {
namespace {

using Array = py::array_t<double, py::array::c_style | py::array::forcecast>;

/// Paths, their texts, and whether they are lists.
using Flattened = std::vector<std::tuple<std::string, std::string, bool>>;

detail::Entries entriesOf(const Flattened& flattened) {
  detail::Entries entries("deck");
  for (const auto& [path, text, isList] : flattened) entries.add({path, text, "", "deck", isList});
  return entries;
}

/// It is no std::exception, so that Belos lets it pass in silence.
struct Interruption {};

class Run {
 public:
  Run(const std::string& file, const Flattened& flattened, const std::vector<std::string>& settings,
      std::optional<int> handle)
      : comm_(communicatorOf(handle)), file_(file) {
    detail::Entries entries =
        file.empty() ? entriesOf(flattened) : detail::readEntries(file, {}, comm_);
    for (const std::string& setting : settings) entries.applySetting(setting);
    job_ = detail::interpret(entries, comm_);
    job_.options.solver.monitor = [comm = comm_](const Progress&) {
      if (detail::maxOverRanks(comm, PyErr_CheckSignals() != 0 ? 1 : 0) > 0) throw Interruption();
    };
    try {
      entries.locatingErrors([&] {
        detail::check(job_, file, comm_);
        summary = detail::toText(detail::run(job_, comm_, {}, &kept_));
      });
    } catch (const Interruption&) {
      if (PyErr_Occurred() == nullptr) PyErr_SetNone(PyExc_KeyboardInterrupt);
      throw py::error_already_set();
    }
  }

  int rank() const { return comm_->getRank(); }

  /// The values and the two derivatives, in three rows.
  Array sample(int output, const std::string& name, const Array& coordinates) const {
    const Field& field = resultAt(output)[name].field;
    const auto pairs = coordinates.unchecked<2>();
    std::vector<Point> points;
    std::vector<py::ssize_t> places;
    for (py::ssize_t i = 0; i < pairs.shape(0); ++i) {
      if (!std::isfinite(pairs(i, 0) + pairs(i, 1)) || !field.contains(pairs(i, 0), pairs(i, 1)))
        continue;
      points.push_back({pairs(i, 0), pairs(i, 1)});
      places.push_back(i);
    }
    requireSameEverywhere(points);
    const std::vector<Sample> samples = field.sample(points);
    Array rows({py::ssize_t{3}, pairs.shape(0)});
    std::fill_n(rows.mutable_data(), rows.size(), std::nan(""));
    auto entry = rows.mutable_unchecked<2>();
    for (std::size_t i = 0; i < places.size(); ++i) {
      entry(0, places[i]) = samples[i].value;
      entry(1, places[i]) = samples[i].gradient.x;
      entry(2, places[i]) = samples[i].gradient.y;
    }
    return rows;
  }

  /// The .vtu files of all ranks.
  std::vector<py::bytes> pieces(int output) const {
    const Result& result = resultAt(output);
    std::ostringstream own;
    detail::collectively(comm_,
                         [&] { detail::writeVtu(own, detail::equationsAt(job_, result), result); });
    std::vector<py::bytes> all;
    for (int owner = 0; owner < comm_->getSize(); ++owner) {
      std::string text = owner == rank() ? own.str() : "";
      detail::broadcast(comm_, owner, text);
      all.emplace_back(text);
    }
    return all;
  }

  std::string write(const Flattened& outputs) const {
    return detail::toText(
        detail::rewrite(detail::withOutputs(job_, entriesOf(outputs)), file_, comm_, kept_));
  }

  std::string summary;

 private:
  const Result& resultAt(int output) const {
    return output < 0 ? kept_.last.value() : kept_.outputs.at(output);
  }

  void requireSameEverywhere(const std::vector<Point>& points) const {
    double digest = 0;
    for (const Point& point : points)
      digest = std::sin(digest + point.x.value()) + point.y.value() + 1;
    std::vector range{digest, -digest};
    detail::maxOverRanks(comm_, range);
    if (range[0] != -range[1]) throw InputError("all ranks must ask for the same points.");
  }

  Comm comm_;
  std::string file_;
  detail::Case job_;
  detail::Kept kept_;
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
                    const std::vector<std::string>&, std::optional<int>>())
      .def_readonly("summary", &Run::summary)
      .def_property_readonly("rank", &Run::rank)
      .def("sample", &Run::sample)
      .def("pieces", &Run::pieces)
      .def("write", &Run::write);
}
