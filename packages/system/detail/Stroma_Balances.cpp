#include "detail/Stroma_Balances.hpp"

#include <algorithm>

#include "detail/Stroma_Collective.hpp"

namespace Stroma::detail {
namespace {

/// Of an integral over a mapped element, at its nodes.
Row weightsOf(const InteriorTerm& term) {
  return term.factors.row(6).cwiseProduct(term.factors.row(7));
}

}  // namespace

Balances::Balances(const Form& form)
    : form_(form),
      layout_(form.layout()),
      fields_(form.fields()),
      halo_(layout_, [&](const Link&) { return form.fields(); }),
      rows_(layout_.elements().size()),
      onFaces_(layout_.links().size()),
      onSides_(onFaces_.size()) {
  const std::vector<Matrix> outflows = commonOutflows();
  std::vector<Matrix> blamed(onFaces_.size());
  for (const Link& link : layout_.links()) {
    if (form.joint().partsFields(link)) blamed[link.number] = blamedAt(link);
  }
  const std::vector<Matrix> blamedAcross =
      layout_.patchwork().hasBorders() ? swapAcross(layout_, blamed) : blamed;
  inThreads(layout_.elements(), [&](const Element& element) {
    rows_[element.number].setZero(1L * fields_ * (FirstLink + element.endLink - element.firstLink),
                                  1L * fields_ * element.size());
    addSinks(element);
    for (const Link& link : layout_.linksOf(element)) {
      link.isWall() ? addWall(element, link) : addInnerFace(element, link, outflows[link.number]);
      if (blamed[link.number].size() > 0)
        addBorder(element, link, blamed[link.number], blamedAcross[link.number]);
    }
  });
  findMixings();
}

void Balances::renewWalls() {
  for (const Element& element : layout_.elements()) {
    for (const Link& link : layout_.linksOf(element)) {
      if (!link.isWall() || !form_.equations().renews(link.boundary)) continue;
      matrixAt(blockOf(element, link)).setZero();
      addWall(element, link);
    }
  }
}

const FieldSet& Balances::partnersAt(const Link& link, int field) const {
  const JointTerms& terms = form_.joint();
  return terms.joinsSets(link) ? terms.setsAt(link)[0] : form_.coupling().partnersOf(field);
}

View Balances::blockOf(const Element& element, int block) const {
  Matrix& rows = rows_[element.number];
  return {&rows(1L * block * fields_, 0), fields_, static_cast<int>(rows.cols())};
}

/// What the flow of each field carries out at the nodes of each face. Where b jumps, it is the
/// part that both sides agree on.
std::vector<Matrix> Balances::commonOutflows() const {
  std::vector<Matrix> own(layout_.links().size());
  if (!form_.equations().flows()) return own;
  for (const Link& link : layout_.links()) {
    own[link.number].setZero(fields_, link.modes);
    for (int field = 0; field < fields_; ++field) {
      if (const Matrix* outflow = form_.terms(field)[link].outflow)
        own[link.number].row(field) = *outflow;
    }
  }
  const std::vector<Matrix> others = swapAcross(layout_, own);
  for (const Link& link : layout_.links()) {
    const auto inflow = -others[link.number].array();
    own[link.number] = own[link.number].array().min(inflow.max(0.0)).max(inflow.min(0.0));
  }
  return own;
}

void Balances::addSinks(const Element& element) {
  const int size = element.size();
  for (int field = 0; field < fields_; ++field) {
    const InteriorTerm& term = form_.terms(field)[element];
    const auto modesOf = [&](Block block, int j) {
      return View{&matrixAt(blockOf(element, block))(field, 1L * j * size), element.rows,
                  element.cols};
    };
    if (term.isSeparable() && term.reaction.empty()) {
      modesOf(PlainSinks, field).data[0] = term.scales.reaction * term.scales.area / 2;
      continue;
    }
    if (term.isSeparable()) {
      const auto& [x, y] = term.rules.values;
      transform(view(x->projection), {term.reaction.data(), x->size(), y->size()},
                view(y->projection), scratch(), modesOf(PlainSinks, field), term.scales.area / 4);
      continue;
    }
    const Row weights = weightsOf(term);
    const auto add = [&](const Matrix& factors, Block block, int j) {
      term.applyAdjoint(factors, 1, {weights.data(), element.rows, element.cols}, 1,
                        modesOf(block, j), scratch());
    };
    Matrix factors = Matrix::Zero(6, size);
    if (!term.laws) factors.row(0) = term.sink.row(0);
    factors.row(1) = term.sink.row(1);
    factors.row(3) = term.sink.row(2);
    add(factors, PlainSinks, field);
    for (int j = 0; term.laws && j < fields_; ++j) {
      if (term.laws->slopes[j].size() == 0) continue;
      factors = term.laws->slopes[j];
      if (j == field) factors.row(0) += term.sink.row(0);
      add(factors, SinksOfLaws, j);
    }
  }
}

void Balances::addInnerFace(const Element& element, const Link& link, const Matrix& outflows) {
  const std::ptrdiff_t m = link.modes;
  const Matrix& atNodes = gaussRule(link.modes, link.modes).evaluation;
  Matrix& onFace = onFaces_[link.number] = Matrix::Zero(fields_, 2 * m * fields_);
  Matrix carried = onFace;
  for (int field = 0; field < fields_; ++field) {
    const EdgeTerm& edge = form_.terms(field)[link];
    if (edge.kind != EdgeTerm::Kind::Inner) continue;
    const Row conductance = edge.conductance();
    onFace.row(field).segment((2 * field + 1) * m, m) = edge.trust * conductance;
    if (const Resistance* contact = edge.resistance)
      onFace.row(field).segment(2 * field * m, 2 * m)
          << -conductance.lazyProduct(product(contact->blame, contact->ofJump)),
          edge.trust * conductance.lazyProduct(contact->kept);
    if (outflows.size() == 0) continue;
    carried.row(field).segment(2 * m * field, m) =
        -outflows.row(field).lazyProduct(atNodes.transpose());
    onFace.row(field) += edge.trust * carried.row(field);
  }
  const FaceLaw* law = form_.joint().lawAt(link);
  lift(element, link, onFace,
       law != nullptr ? Matrix(onFace.lazyProduct(law->slopes().transpose())) : Matrix(),
       blockOf(element, link));
  if (outflows.size() > 0) lift(element, link, carried, {}, blockOf(element, PlainSinks));
}

Matrix Balances::blamedAt(const Link& link) const {
  const std::ptrdiff_t m = link.modes;
  const Matrix blame = form_.joint().blameAt(link);
  Matrix blamed(fields_, 2 * m * fields_);
  for (int field = 0; field < fields_; ++field)
    blamed.row(field) =
        form_.terms(field)[link].conductance().lazyProduct(blame.middleRows(field * m, m));
  return blamed;
}

Matrix Balances::addConditions(const Element& element, const Link& link, Matrix blamed) {
  const std::ptrdiff_t m = link.modes;
  Matrix ofTrace = Matrix::Zero(fields_, 2 * m * fields_);
  for (int field = 0; field < fields_; ++field) {
    if (const EdgeTerm& edge = form_.terms(field)[link]; edge.isOwnWall())
      ofTrace.row(field).segment((2 * field + 1) * m, m) = edge.conductance();
  }
  Matrix ofLaws;
  if (const FaceLaw* law = form_.joint().lawAt(link))
    ofLaws = ofTrace.lazyProduct(law->conduction().transpose()) -
             blamed.lazyProduct(law->slopes().transpose());
  for (int k = 0; k < fields_ * fields_; ++k)
    form_.terms(k % fields_)[link].pullBack(blamed.data() + 2 * m * k);
  return lift(element, link, ofTrace - blamed, std::move(ofLaws), blockOf(element, link));
}

void Balances::addWall(const Element& element, const Link& link) {
  const std::ptrdiff_t m = link.modes;
  const Matrix blamed = blamedAt(link);
  Matrix& ofData = onFaces_[link.number] = Matrix(fields_, m * fields_);
  for (int j = 0; j < fields_; ++j)
    ofData.middleCols(j * m, m) = blamed.middleCols(
        (2 * j + (form_.terms(j)[link].kind == EdgeTerm::Kind::Flux ? 1 : 0)) * m, m);
  onSides_[link.number] = addConditions(element, link, blamed);
}

// The other side subtracts what this one has for the fields that end there.
void Balances::addBorder(const Element& element, const Link& link, const Matrix& blamed,
                         Matrix across) {
  for (Eigen::Index first = 0; first < across.cols(); first += 2L * link.modes)
    across.middleCols(first, link.modes) *= -1;
  addConditions(element, link, blamed - across);
}

/// Adds functions of the traces on a face, and of those on its side, to rows on the element.
/// Returns their sum as one of the latter.
Matrix Balances::lift(const Element& element, const Link& link, const Matrix& onFace, Matrix onSide,
                      const View& rows) const {
  const Axis normal = normalOf(link.side);
  const int n = element.modes(other(normal));
  const Matrix ends =
      endsOf(element.modes(normal), form_.terms(0)[element].scales.halfWidth[normal], link.side);
  if (onSide.size() == 0) onSide.setZero(fields_, 2L * n * fields_);
  for (int i = 0; i < fields_; ++i) {
    for (const int j : partnersAt(link, i)) {
      double* const side = &onSide(i, 2L * n * j);
      form_.terms(j)[link].addLifted(&onFace(i, 2L * link.modes * j), side);
      const View modes{&matrixAt(rows)(i, 1L * j * element.size()), element.rows, element.cols};
      const ConstView traces(side, 2, n);
      normal == Axis::X ? multiply(1, view(ends).transposed(), traces, 1, modes)
                        : multiply(1, traces.transposed(), view(ends), 1, modes);
    }
  }
  return onSide;
}

void Balances::findMixings() {
  for (const Element& element : layout_.elements())
    mixings_.push_back(fields_ > 1 ? form_.joint().mixing(element) : Matrix::Ones(1, 1));
  for (int field = 0; field < fields_; ++field) {
    for (const ConstantMode& mode : form_.terms(field).nearNullSpace().all()) {
      const Element* pinned = layout_.find(mode.pinned);
      if (pinned == nullptr) continue;
      Matrix& mixing = mixings_[pinned->number];
      if (!mixing.isDiagonal(0)) mixing.setIdentity();
      mixing(field, field) = 0;
    }
  }
  std::vector<Matrix> own;
  for (const Element& element : layout_.elements()) {
    for (int field = 0; field < fields_; ++field) {
      if (form_.terms(field).materialOf(element).isAbsent())
        mixings_[element.number](field, field) = 0;
    }
    own.resize(element.endLink, mixings_[element.number]);
  }
  mixingsAcross_ = swapAcross(layout_, own);
}

Matrix Balances::constraintsOn(const Element& element, int number,
                               const std::vector<bool>& isMarked) const {
  const FieldSet& set = form_.coupling().sets()[number];
  const FieldSet& members = form_.joint().membersOf(element, number);
  const auto width = static_cast<std::ptrdiff_t>(members.size());
  const auto links = layout_.linksOf(element);
  const auto inner =
      std::count_if(links.begin(), links.end(), [](const Link& link) { return !link.isWall(); });
  const auto count = static_cast<std::ptrdiff_t>(set.size());
  const std::ptrdiff_t size = element.size();
  Matrix rows = Matrix::Zero(count * (1 + inner), width * size);
  // Each block is mixed by itself, as a fast reaction would drown the others.
  Row mixed(size);
  const auto add = [&](double sign, const Matrix& mixing, const View& block, std::ptrdiff_t first) {
    for (std::ptrdiff_t k = 0; k < count * width; ++k) {
      mixed.setZero();
      for (const int i : set)
        mixed += mixing(set[k / width], i) *
                 matrixAt(block).row(i).segment(members[k % width] * size, size);
      rows.row(first + k / width).segment(k % width * size, size) += sign * mixed;
    }
  };
  const Matrix& own = mixing(element);
  for (const Block block : {PlainSinks, SinksOfLaws}) add(1, own, blockOf(element, block), 0);
  std::ptrdiff_t next = 0;
  for (const Link& link : links) {
    if (link.isWall() && isMarked[link.number]) continue;
    add(-1, own, blockOf(element, link), 0);
    if (!link.isWall()) add(1, mixingsAcross_[link.number], blockOf(element, link), next += count);
  }
  return rows;
}

Matrix Balances::constraintsAt(const Element& element, const Link& wall) const {
  return -product(mixing(element), onSides_[wall.number]);
}

/// ∫(a·u + g), summed at each node first.
double Balances::sinkOfLaws(const Element& element, int field, const double* x) const {
  const InteriorTerm& term = form_.terms(field)[element];
  const std::vector<double> rates =
      term.laws->reactionAt(term.laws->collocation.stateOf(form_.space(), element, x));
  return weightsOf(term).dot(entries(rates).matrix());
}

/// ∫f, and what a step in time takes over from the last.
double Balances::supply(const Element& element, int field, const ProjectedLoads* loads,
                        Laws laws) const {
  const InteriorTerm& term = form_.terms(field)[element];
  const std::size_t offset = form_.offsetOf(field);
  double sum = loads != nullptr ? term.integral(&loads->source[offset + element.offset]) : 0;
  if (const Step& step = form_.terms(field).step(); laws == Laws::Exact && step.past) {
    std::vector<double> stored(element.size());
    term.addStorage(1, element.in(step.past->data() + offset), stored.data(), scratch());
    sum += term.integral(stored.data());
  }
  return sum;
}

Balances::Account Balances::account(const double* x, const ProjectedLoads* loads, Laws laws) const {
  const bool isExact = laws == Laws::Exact && form_.equations().hasLaws();
  const Traces* traces =
      isExact && !form_.equations().isScalar() ? &form_.tracesOf(x, laws) : nullptr;
  Account account{std::vector<double>(fields_ * layout_.elements().size()),
                  std::vector<double>(fields_ * layout_.links().size())};
  const auto sweep = [&] {
    inThreads(layout_.elements(), [&](const Element& element) {
      const auto applied = [&](const View& block, int field, const Link* link = nullptr) {
        double sum = 0;
        for (const int j :
             link != nullptr ? partnersAt(*link, field) : form_.coupling().partnersOf(field))
          sum += dot(&matrixAt(block)(field, 1L * j * element.size()),
                     x + form_.offsetOf(j) + element.offset, element.size());
        return sum;
      };
      for (int field = 0; field < fields_; ++field)
        account.sinks[1L * fields_ * element.number + field] =
            (isExact && form_.terms(field)[element].laws
                 ? sinkOfLaws(element, field, x)
                 : applied(blockOf(element, SinksOfLaws), field)) +
            applied(blockOf(element, PlainSinks), field) - supply(element, field, loads, laws);
      for (const Link& link : layout_.linksOf(element)) {
        double* const influxes = &account.influxes[1L * fields_ * link.number];
        const Matrix& onFace = onFaces_[link.number];
        const bool hasLaw = traces != nullptr && form_.joint().lawAt(link) != nullptr;
        const bool hasConditions = hasLaw && (link.isWall() || form_.joint().partsFields(link));
        const Form::Fluxes fluxes =
            hasConditions ? form_.fluxesAt(element, link, x, *loads) : Form::Fluxes();
        for (int field = 0; field < fields_; ++field) {
          if (hasConditions && form_.terms(field)[link].kind != EdgeTerm::Kind::Inner) {
            influxes[field] = fluxes.influxes[field];
            continue;
          }
          influxes[field] = hasLaw ? dot(&onFace(field, 0), traces->own(link), onFace.cols())
                                   : applied(blockOf(element, link), field, &link);
          if (link.isWall() && loads != nullptr)
            influxes[field] += dot(&onFace(field, 0), &loads->walls[1L * fields_ * link.wallOffset],
                                   onFace.cols());
        }
      }
    });
  };
  isExact ? collectively(layout_.comm(), sweep) : sweep();  // a callable may throw
  const std::vector<double> others = across(account.influxes);
  entries(account.influxes) -= entries(others);
  return account;
}

std::vector<double> Balances::leaks(const double* x, const ProjectedLoads* loads, Laws laws) const {
  auto [leaks, influxes] = account(x, loads, laws);
  for (const Element& element : layout_.elements()) {
    for (int link = element.firstLink; link < element.endLink; ++link)
      entries(&leaks[1L * fields_ * element.number], fields_) -=
          entries(&influxes[1L * fields_ * link], fields_);
  }
  return std::move(leaks);
}

void Balances::addTransposed(double alpha, const std::vector<double>& multipliers,
                             double* r) const {
  std::vector<double> own;
  for (const Element& element : layout_.elements()) {
    const auto first = multipliers.begin() + 1L * fields_ * element.number;
    for (int link = element.firstLink; link < element.endLink; ++link)
      own.insert(own.end(), first, first + fields_);
  }
  std::vector<double> rises = across(own);
  entries(rises) -= entries(own);
  inThreads(layout_.elements(), [&](const Element& element) {
    const Matrix& rows = rows_[element.number];
    const auto mine = entries(&multipliers[1L * fields_ * element.number], fields_).transpose();
    Row weights(rows.rows());
    weights << mine, mine,
        entries(&rises[1L * fields_ * element.firstLink], rows.rows() - 1L * FirstLink * fields_)
            .transpose();
    for (int field = 0; field < fields_; ++field)
      multiply(alpha, {weights.data(), 1, static_cast<int>(rows.rows())},
               {&rows(0, 1L * field * element.size()), static_cast<int>(rows.rows()),
                element.size(), rows.cols()},
               1, {r + form_.offsetOf(field) + element.offset, 1, element.size()});
  });
}

std::vector<double> Balances::across(const std::vector<double>& ofLinks) const {
  std::vector<const double*> sources;
  for (const Link& link : layout_.links()) sources.push_back(&ofLinks[1L * fields_ * link.number]);
  halo_.exchange(sources);
  std::vector<double> others(ofLinks.size());
  for (const Link& link : layout_.links()) {
    if (!link.isWall())
      std::copy_n(link.partner != none ? sources[link.partner] : halo_.received(link), fields_,
                  &others[1L * fields_ * link.number]);
  }
  return others;
}

}  // namespace Stroma::detail
