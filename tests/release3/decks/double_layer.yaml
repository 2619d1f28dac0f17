# Cations cross a gap to an electrode at x = 0, which blocks the anions. A double layer of the Debye
# length lambda forms there. phi is the electric potential, and P and N are the electrochemical
# potentials of the ions, whose concentrations are exp(P - phi) and exp(N + phi).
# The current is the influx of P at the right, over the height: 1.78778858, by a solver in one dimension.
Stroma:
  Problem:
    Constants: {lambda: 1e-2}
    Domain: [0, 1, 0, 1]
    Fields:
      P:
        Diffusion: exp(P - phi)
        Boundary: {Influx: 0, Left: {Dirichlet: -4}, Right: {Dirichlet: 0}}
      N:
        Diffusion: exp(N + phi)
        Boundary: {Influx: 0, Right: {Dirichlet: 0}}
      phi:
        Diffusion: 2*lambda^2
        Source: exp(P - phi) - exp(N + phi)
        Boundary: {Influx: 0, Left: {Dirichlet: -4}, Right: {Dirichlet: 0}}
  Mesh: {Tolerance: 1e-6}
