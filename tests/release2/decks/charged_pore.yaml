# The potential in a round pore full of salt water, by the Poisson-Boltzmann equation. It is in units
# of kT/e, lengths are in radii, and eps is the Debye length.
# The flux is the wall's charge: 2 pi (2 sinh(psi/2)/eps - 2 tanh(psi/4)) = 7592.3, up to O(eps).
Stroma:
  Problem:
    Epsilon: 1e-2
    Constants: {psi: 5}
    Reaction: 0
    Nonlinear Reaction: sinh(u)
    Curves:
      wall: {Circle: [0, 0, 1]}
    Boundary:
      wall: {Dirichlet: psi}
