#include "detail/Stroma_Archive.hpp"

#include <algorithm>
#include <cstring>
#include <map>
#include <type_traits>
#include <utility>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Layout.hpp"

namespace Stroma::detail {
namespace {

/// So many values for each of this rank's elements, as those of all cells in their order.
/// Collective.
template <class CountOf>
std::vector<double> gathered(const Layout& layout, const std::vector<double>& own,
                             CountOf countOf) {
  std::vector<std::size_t> starts{0};
  for (long long cell = 0; cell < layout.cells().count(); ++cell)
    starts.push_back(starts.back() + countOf(layout.cells()[cell]));
  std::vector<double> all(starts.back());
  const double* next = own.data();
  for (const Element& element : layout.elements()) {
    const std::size_t count = starts[element.cell + 1] - starts[element.cell];
    std::copy_n(std::exchange(next, next + count), count, &all[starts[element.cell]]);
  }
  sumOverRanks(layout.comm(), all);
  return all;
}

/// Goes through the members of a value, and either appends each to its bytes or takes it from them.
/// So there is one list of them for both.
class Archive {
 public:
  Archive() = default;
  Archive(std::string source, Comm comm) : bytes(std::move(source)), comm_(std::move(comm)) {}

  template <class... Values>
  void operator()(Values&... values) {
    (pass(values), ...);
  }

  std::string bytes;

 private:
  bool reads() const { return !comm_.is_null(); }

  /// What a reader overwrites.
  template <class Value>
  static Value blank() {
    if constexpr (std::is_same_v<Value, Field>) {
      return {nullptr, {}};
    } else if constexpr (std::is_same_v<Value, FieldResult>) {
      return {"", blank<Field>()};
    } else if constexpr (std::is_same_v<Value, Result>) {
      return {blank<Field>()};
    } else {
      return Value();
    }
  }

  template <class Value>
  void pass(Value& value) {
    static_assert(std::is_trivially_copyable_v<Value>);
    if (!reads()) {
      bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
      return;
    }
    if (bytes.size() - place_ < sizeof value) throw InputError("the stored result is cut short.");
    std::memcpy(static_cast<void*>(&value), &bytes[place_], sizeof value);
    place_ += sizeof value;
  }

  template <class Items>
  void passItems(Items& items) {
    std::size_t count = items.size();
    pass(count);
    if (reads()) items = Items(count, blank<typename Items::value_type>());
    for (auto& item : items) pass(item);
  }
  void pass(std::string& text) { passItems(text); }
  template <class Item>
  void pass(std::vector<Item>& items) {
    passItems(items);
  }
  template <class First, class Second>
  void pass(std::pair<First, Second>& pair) {
    (*this)(pair.first, pair.second);
  }
  template <class Key, class Value, class Less>
  void pass(std::map<Key, Value, Less>& map) {
    std::vector<std::pair<Key, Value>> pairs(map.begin(), map.end());
    pass(pairs);
    map = {pairs.begin(), pairs.end()};
  }

  void pass(Arc& arc) { arc.archive(*this); }
  void pass(Group& group) { (*this)(group.name, group.parts); }
  void pass(Grouping& names) { (*this)(names.parts, names.groups, names.numbered, names.hint); }

  void passMesh(std::optional<Mesh>& mesh) {
    Rectangle frame = mesh ? mesh->cells().patchwork().frame() : Rectangle();
    pass(frame);
    Patchwork plain = mesh ? Patchwork(mesh->cells().patchwork(), {}) : Patchwork(frame);
    plain.archive(*this);
    std::vector<Fan> fans;
    std::vector<Cell> cells;
    PerAxis<Partition> partitions;
    if (mesh && mesh->isProduct()) {
      partitions = {{(*mesh)[Axis::X], (*mesh)[Axis::Y]}};
    } else if (mesh) {
      fans = mesh->cells().patchwork().fans();
      cells = mesh->cells().all();
    }
    (*this)(fans, cells, partitions[Axis::X], partitions[Axis::Y]);
    if (mesh) return;
    mesh.emplace(cells.empty() ? Cells(partitions, &plain)
                               : Cells(std::make_shared<const Patchwork>(plain, fans), cells));
  }

  /// Fields that share their mesh do so again.
  void pass(Field& field) {
    std::size_t number =
        reads()
            ? 0
            : std::find(written_.begin(), written_.end(), &field.mesh().cells()) - written_.begin();
    pass(number);
    if (number == (reads() ? layouts_.size() : written_.size())) {
      std::optional<Mesh> mesh = reads() ? std::nullopt : std::optional(field.mesh());
      passMesh(mesh);
      reads() ? layouts_.push_back(std::make_shared<const Layout>(*mesh, comm_))
              : written_.push_back(&mesh->cells());
    }
    std::vector<double> coefficients;
    std::vector<char> absences;
    if (!reads()) {
      const Layout& layout = field.layout();
      coefficients =
          gathered(layout, field.coefficients(), [](const Cell& cell) { return cell.size(); });
      for (int region = 0; region < static_cast<int>(layout.patchwork().regions().parts.size());
           ++region)
        absences.push_back(field.livesIn(region) ? 0 : 1);
    }
    (*this)(coefficients, absences);
    if (reads())
      field = {layouts_.at(number), std::move(coefficients), {absences.begin(), absences.end()}};
  }

  void pass(FieldResult& r) { (*this)(r.name, r.field, r.errorEstimate, r.fluxes, r.influxes); }
  void pass(QuantityResult& r) {
    (*this)(r.name, r.value, r.errorEstimate, r.derivatives, r.at, r.magnitude);
  }
  void pass(Mode& mode) { (*this)(mode.rate, mode.errorEstimate, mode.real, mode.imag); }
  void pass(Result& r) {
    if (!reads())
      r.elementResiduals =
          gathered(r.field.layout(), r.elementResiduals, [](const Cell&) { return 1; });
    (*this)(r.field, r.converged, r.iterations, r.solves, r.method, r.preconditioner,
            r.conditionEstimate, r.errorEstimate, r.flux, r.residual, r.elementResiduals,
            r.warnings, r.seconds, r.fluxes, r.newtonSteps, r.influxes, r.fields, r.time,
            r.timeSteps, r.work, r.quantities, r.modes, r.isStable, r.branch, r.folds, r.constants,
            r.forces, r.outflows);
  }

  Comm comm_;  ///< null in a writer
  std::size_t place_ = 0;
  std::vector<const Cells*> written_;
  std::vector<std::shared_ptr<const Layout>> layouts_;
};

}  // namespace

std::string archived(const Kept& kept) {
  std::vector<Result> results = kept.outputs;
  results.push_back(kept.last.value());
  Archive archive;
  archive(results);
  return std::move(archive.bytes);
}

Kept restored(const std::string& bytes, const Comm& comm) {
  Kept kept;
  Archive archive(bytes, comm);
  archive(kept.outputs);
  kept.last = kept.outputs.back();
  kept.outputs.pop_back();
  return kept;
}

}  // namespace Stroma::detail
