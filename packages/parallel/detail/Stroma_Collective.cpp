#include "detail/Stroma_Collective.hpp"

#include <Teuchos_CommHelpers.hpp>
#include <algorithm>
#include <cmath>
#include <exception>
#include <limits>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Watch.hpp"

namespace Stroma::detail {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

void reduce(const Comm& comm, Teuchos::EReductionType type, std::vector<double>& values) {
  if (comm->getSize() == 1 || values.empty()) return;
  const std::vector<double> local = values;
  Teuchos::reduceAll(*comm, type, static_cast<int>(local.size()), local.data(), values.data());
}

}  // namespace

void requireCommunicator(const Comm& comm) {
  if (comm.is_null()) throw InputError("Stroma was given a null communicator.");
}

void collectively(const Comm& comm, const std::function<void()>& work) {
  if (comm->getSize() == 1) return work();

  std::exception_ptr failure;
  enum Kind { Other, BadInput, NoMemory, Stop };
  int kind = Other;
  std::string parameter;
  std::string reason;
  try {
    work();
  } catch (const InputError& error) {
    failure = std::current_exception();
    kind = BadInput;
    parameter = error.parameter();
    reason = error.reason();
  } catch (const Interrupted& interruption) {
    failure = std::current_exception();
    kind = Stop;
    reason = interruption.reason;
  } catch (const std::bad_alloc&) {
    failure = std::current_exception();
    kind = NoMemory;
  } catch (const std::exception& error) {
    failure = std::current_exception();
    reason = error.what();
  } catch (...) {
    failure = std::current_exception();
    reason = "another rank threw an exception of an unknown type.";
  }

  const int candidate = failure ? comm->getRank() : comm->getSize();
  int first = 0;
  Teuchos::reduceAll(*comm, Teuchos::REDUCE_MIN, 1, &candidate, &first);
  if (first == comm->getSize()) return;
  Teuchos::broadcast(*comm, first, 1, &kind);
  broadcast(comm, first, parameter);
  broadcast(comm, first, reason);
  if (first == comm->getRank()) std::rethrow_exception(failure);
  if (kind == NoMemory) throw std::bad_alloc();
  if (kind == Stop) throw Interrupted{reason};
  if (kind == Other) throw std::runtime_error(reason);
  throw parameter.empty() ? InputError(reason) : InputError(parameter, reason);
}

void stopIfAsked(const Comm& comm) {
  if (Watch::isKept()) collectively(comm, &Watch::check);
}

void broadcast(const Comm& comm, int root, std::string& text) {
  auto size = static_cast<int>(text.size());
  Teuchos::broadcast(*comm, root, 1, &size);
  text.resize(size);
  if (size > 0) Teuchos::broadcast(*comm, root, size, text.data());
}

void broadcast(const Comm& comm, int root, double* values, std::size_t count) {
  constexpr std::size_t piece = 1 << 24;  // Teuchos counts bytes in an int
  for (std::size_t done = 0; done < count && comm->getSize() > 1; done += piece) {
    Teuchos::broadcast(*comm, root, static_cast<int>(std::min(piece, count - done)), values + done);
  }
}

void sumOverRanks(const Comm& comm, std::vector<double>& values) {
  reduce(comm, Teuchos::REDUCE_SUM, values);
}

void maxOverRanks(const Comm& comm, std::vector<double>& values) {
  std::replace_if(
      values.begin(), values.end(), [](double v) { return std::isnan(v); }, infinity);
  reduce(comm, Teuchos::REDUCE_MAX, values);
}

double maxOverRanks(const Comm& comm, double value) {
  std::vector<double> values{value};
  maxOverRanks(comm, values);
  return values[0];
}

}  // namespace Stroma::detail
