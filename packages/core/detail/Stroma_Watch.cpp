#include "detail/Stroma_Watch.hpp"

#include <utility>

namespace Stroma::detail {
namespace {

thread_local const Watch* innermost = nullptr;

}  // namespace

Watch::Watch(std::function<std::string()> reason) : reason_(std::move(reason)), outer_(innermost) {
  if (reason_) innermost = this;
}

Watch::~Watch() { innermost = outer_; }

bool Watch::isKept() { return innermost != nullptr; }

void Watch::check() {
  for (const Watch* watch = innermost; watch != nullptr; watch = watch->outer_) {
    if (std::string reason = watch->reason_(); !reason.empty())
      throw Interrupted{std::move(reason)};
  }
}

}  // namespace Stroma::detail
