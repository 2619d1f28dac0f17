#include "detail/Stroma_Congruence.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace Stroma::detail {
namespace {

/// Values that differ by this share are equal but for round-off, which a fitted arc brings near to
/// it. A key keeps so many bits, which is a little coarser.
constexpr double congruentWithin = 2e-11;
constexpr int bitsOfKey = 32;
/// A uniform mesh has nine kinds of element. A family with far more has few that are alike.
constexpr std::size_t mostOriginals = 24;

/// The modes of a probe fall by this factor, so that the high ones do not drown the terms of low
/// order.
constexpr double decayOfProbe = 0.6;
/// One probe varies along both axes, and one along each alone, for a thin element's sake.
constexpr int probeCount = 3;

double rounded(double value) {
  int exponent = 0;
  const double mantissa = std::frexp(value, &exponent);
  return std::ldexp(std::round(std::ldexp(mantissa, bitsOfKey)), exponent - bitsOfKey);
}

/// A sequence without a pattern, from 1 to 2.
double irregular(int n) {
  constexpr double goldenSection = 0.6180339887498949;
  const double multiple = goldenSection * n * n;
  return 1 + multiple - std::floor(multiple);
}

/// Whether two rows are equal but for signs, in each block of so many entries.
bool agree(const Matrix& a, const Matrix& b, Eigen::Index block) {
  for (Eigen::Index first = 0; first < a.cols(); first += block) {
    const auto own = a.middleCols(first, block).cwiseAbs();
    if (!((own - b.middleCols(first, block).cwiseAbs()).cwiseAbs().maxCoeff() <=
          congruentWithin * own.maxCoeff()))
      return false;
  }
  return true;
}

}  // namespace

void Renumbering::forward(double* x, double* scratch) const {
  for (std::size_t i = 0; i < places.size(); ++i) scratch[places[i]] = signs[i] * x[i];
  std::copy_n(scratch, places.size(), x);
}

void Renumbering::backward(double* x, double* scratch) const {
  for (std::size_t i = 0; i < places.size(); ++i) scratch[i] = signs[i] * x[places[i]];
  std::copy_n(scratch, places.size(), x);
}

/// Takes an element to its original: first some of its axes are reversed, and then they may be
/// swapped.
struct Congruence::Symmetry {
  explicit Symmetry(int number)
      : reverses{{(number & 1) != 0, (number & 2) != 0}}, swaps((number & 4) != 0) {}

  Axis operator()(Axis axis) const { return swaps ? other(axis) : axis; }
  Side operator()(Side side) const {
    const Axis normal = normalOf(side);
    return isUpper(side) != reverses[normal] ? upperSide((*this)(normal))
                                             : lowerSide((*this)(normal));
  }
  double middleOf(const Link& link) const {
    return (reverses[tangentOf(link.side)] ? -1 : 1) * (link.start + link.share);
  }
  int signOf(int i, int j) const {
    return ((reverses[Axis::X] ? i : 0) + (reverses[Axis::Y] ? j : 0)) % 2 == 0 ? 1 : -1;
  }
  int placeOf(const Element& element, int i, int j) const {
    return swaps ? j * element.rows + i : i * element.cols + j;
  }

  static constexpr int count = 8;

  PerAxis<bool> reverses;
  bool swaps;
};

Congruence::Congruence(const FaceUnknowns& faces, int set,
                       const std::vector<const Element*>& elements)
    : form_(faces.form()), faces_(faces), set_(set), matches_(form_.layout().elements().size()) {
  std::map<Key, std::vector<const Element*>> byKey;
  for (const Element* element : elements) {
    if (!membersOf(*element).empty()) byKey[keyOf(*element)].push_back(element);
  }
  std::vector<std::vector<const Element*>> families;
  for (auto& [key, family] : byKey) {
    if (family.size() > 1) families.push_back(std::move(family));
  }
  if (!families.empty()) probe_.resize(form_.size());
  inThreads(families, [&](const std::vector<const Element*>& family) { matchWithin(family); });
  probe_ = std::vector<double>();
}

Congruence::Key Congruence::keyOf(const Element& element) const {
  Key key{1.0 * element.size(), 1.0 * element.rows + element.cols,
          1.0 * element.endLink - element.firstLink};
  for (const int field : membersOf(element)) {
    const InteriorTerm& term = form_.terms(field)[element];
    key.push_back(field);
    for (const double scale : {term.scales.size(), term.scales.area, term.scales.diffusion,
                               term.scales.rate(), term.pin})
      key.push_back(std::isnan(scale) ? -1 : rounded(scale));
  }
  return key;
}

void Congruence::setProbe(const Element& element, const Symmetry& symmetry, int probe) {
  for (const int field : membersOf(element)) {
    double* const modes = &probe_[form_.offsetOf(field) + element.offset];
    double first = form_.sizes()[field];
    for (int i = 0; i < element.rows; ++i, first *= decayOfProbe) {
      double size = first;
      for (int j = 0; j < element.cols; ++j, size *= decayOfProbe) {
        const bool isLeftOut = probe > 0 && ((probe == 1) == symmetry.swaps ? i : j) > 0;
        modes[i * element.cols + j] =
            isLeftOut ? 0
                      : symmetry.signOf(i, j) * size *
                            irregular(field * element.size() + symmetry.placeOf(element, i, j));
      }
    }
  }
}

double Congruence::interiorValue(const Element& element, const Symmetry& symmetry, int probe) {
  setProbe(element, symmetry, probe);
  return form_.interiorTerm(element, membersOf(element), probe_.data(), nullptr, Laws::Linearised);
}

/// Of the probe that is set: what it gives the face's unknowns if there are any, and else the
/// face's term.
Matrix Congruence::faceValues(const Element& element, const Link& link) {
  const Axis normal = normalOf(link.side);
  const int n = element.modes(other(normal));
  const Matrix ends =
      endsOf(element.modes(normal), form_.terms(0)[element].scales.halfWidth[normal], link.side);
  Matrix traces(1, 2L * n * static_cast<int>(membersOf(element).size()));
  double* next = traces.data();
  for (const int field : membersOf(element)) {
    const ConstView u = element.in(std::as_const(probe_).data() + form_.offsetOf(field));
    const Matrix across = normal == Axis::X ? Matrix(matrixAt(u)) : Matrix(matrixAt(u).transpose());
    multiply(view(ends), view(across), {std::exchange(next, next + 2L * n), 2, n});
  }
  if (faces_.countAt(link, set_) > 0)
    return product(traces, faces_.scaledTraces(element, link, set_));
  return product(product(traces, faces_.gramAt(element, link, set_, {})),
                 Matrix(traces.transpose()));
}

std::optional<Renumbering> Congruence::match(const Element& element, const Symmetry& symmetry,
                                             const Original& original) {
  const auto theirs = form_.layout().linksOf(*original.element);
  if (original.element->modes(symmetry(Axis::X)) != element.rows) return std::nullopt;
  std::vector<const Link*> partners;
  for (const Link& link : form_.layout().linksOf(element)) {
    const auto partner = std::find_if(theirs.begin(), theirs.end(), [&](const Link& each) {
      return each.side == symmetry(link.side) &&
             std::abs(each.start + each.share - symmetry.middleOf(link)) <
                 std::min(each.share, link.share) / 2;
    });
    if (partner == theirs.end() || partner->modes != link.modes ||
        partner->isWall() != link.isWall() ||
        faces_.countAt(*partner, set_) != faces_.countAt(link, set_))
      return std::nullopt;
    partners.push_back(&*partner);
  }
  // The first probe comes last, and so is set for the faces.
  for (int probe = probeCount; probe-- > 0;) {
    if (!(std::abs(interiorValue(element, symmetry, probe) - original.interior[probe]) <=
          congruentWithin * original.interior[probe]))
      return std::nullopt;
  }

  Renumbering renumbering;
  const auto add = [&](int place, int sign) {
    renumbering.places.push_back(place);
    renumbering.signs.push_back(static_cast<signed char>(sign));
  };
  const int inner = static_cast<int>(membersOf(element).size()) * element.size();
  for (int mode = 0; mode < inner; ++mode) {
    const int i = mode % element.size() / element.cols;
    const int j = mode % element.cols;
    add(mode - mode % element.size() + symmetry.placeOf(element, i, j), symmetry.signOf(i, j));
  }
  for (const Link& link : form_.layout().linksOf(element)) {
    const int number =
        partners[link.number - element.firstLink]->number - original.element->firstLink;
    const Matrix own = faceValues(element, link);
    const Matrix& known = original.faces[number];
    const int count = faces_.countAt(link, set_);
    if (!agree(own, known, count > 0 ? link.modes : 1)) return std::nullopt;
    int first = inner;
    for (int k = 0; k < number; ++k) first += faces_.countAt(theirs[k], set_);
    for (int k = 0; k < count; ++k) add(first + k, own(0, k) * known(0, k) < 0 ? -1 : 1);
  }
  const bool isIdentity = std::is_sorted(renumbering.places.begin(), renumbering.places.end()) &&
                          std::count(renumbering.signs.begin(), renumbering.signs.end(), -1) == 0;
  return isIdentity ? Renumbering() : renumbering;
}

void Congruence::matchWithin(const std::vector<const Element*>& family) {
  std::vector<Original> originals;
  const auto find = [&](const Element& element) -> std::optional<Match> {
    for (auto original = originals.begin(); original != originals.end(); ++original) {
      for (int number = 0; number < Symmetry::count; ++number) {
        std::optional<Renumbering> renumbering = match(element, Symmetry(number), *original);
        if (!renumbering) continue;
        // The next element is likely to be like this one.
        std::rotate(originals.begin(), original, original + 1);
        return Match{originals[0].element->number, std::move(*renumbering)};
      }
    }
    return std::nullopt;
  };
  for (const Element* element : family) {
    matches_[element->number] = find(*element);
    if (matches_[element->number] || element == family.back() || originals.size() == mostOriginals)
      continue;
    Original& original = originals.emplace_back(Original{element, {}, {}});
    for (int probe = probeCount; probe-- > 0;)
      original.interior[probe] = interiorValue(*element, Symmetry(0), probe);
    for (const Link& link : form_.layout().linksOf(*element))
      original.faces.push_back(faceValues(*element, link));
  }
}

}  // namespace Stroma::detail
