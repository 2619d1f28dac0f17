#pragma once

#include <optional>

#include "Stroma_Geometry.hpp"

namespace Stroma::detail {

/// A Function that a field, and each of its regions, may give.
struct EquationTerm {
  enum class Role {
    Transport,  ///< Several fields take it from the Problem, unless they give their own.
    Own,        ///< Each field gives it for itself.
    Data        ///< It is no part of the operator, and may follow from an exact solution.
  };

  const char* name;  ///< in a deck
  Role role;
  std::optional<double> fallback;
  const char* help;
  bool needsTime = false;
};

/// The one list of them. `use(term, in)` gets a function that finds the term in a FieldTerms, a
/// Region or a GivenRegion.
template <class Use>
void forEachTerm(Use use) {
  using Term = EquationTerm;
  using Role = Term::Role;
  // clang-format off
  use(Term{"Diffusion", Role::Transport, {}, "nu > 0, or 0 for a field that does not move; eps^2 if not given."},
      [](auto& terms) -> auto& { return terms.diffusion; });
  use(Term{"Diffusion XX", Role::Transport, {}, "An entry of a tensor nu; Diffusion if not given."},
      [](auto& terms) -> auto& { return terms.diffusionXX; });
  use(Term{"Diffusion XY", Role::Transport, {}, "An entry of a tensor nu; 0 if not given."},
      [](auto& terms) -> auto& { return terms.diffusionXY; });
  use(Term{"Diffusion YY", Role::Transport, {}, "An entry of a tensor nu; Diffusion if not given."},
      [](auto& terms) -> auto& { return terms.diffusionYY; });
  use(Term{"Reaction", Role::Own, 0, "a >= 0. In one of Fields it is 0 by default."},
      [](auto& terms) -> auto& { return terms.reaction; });
  use(Term{"Source", Role::Data, {}, "f; from the Exact Solution if not given, or else 0."},
      [](auto& terms) -> auto& { return terms.source; });
  use(Term{"Capacity", Role::Transport, 1, "c >= 0, the factor of du/dt; 1 if not given.", true},
      [](auto& terms) -> auto& { return terms.capacity; });
  use(Term{"Storage", Role::Own, {},
           "s, a formula in the fields. ds/dt then takes the place of c du/dt.", true},
      [](auto& terms) -> auto& { return terms.storage; });
  use(Term{"Initial Value", Role::Data, {},
           "u at the start; from the Exact Solution if not given, or else 0.", true},
      [](auto& terms) -> auto& { return terms.initialValue; });
  for (const Axis axis : allAxes) {
    use(Term{axis == Axis::X ? "Velocity X" : "Velocity Y", Role::Transport, 0,
             "A component of b; 0 if not given."},
        [=](auto& terms) -> auto& { return terms.velocity[axis]; });
    use(Term{axis == Axis::X ? "Flux X" : "Flux Y", Role::Own, 0,
             "A component of what is carried besides diffusion; 0 if not given."},
        [=](auto& terms) -> auto& { return terms.flux[axis]; });
  }
  // clang-format on
}

}  // namespace Stroma::detail
