# A steel cylinder, 0.6 m across and 0.4 m long, is at 0 until its whole surface is brought to 1000.
# All is in SI units. This is a benchmark of NAFEMS's.
# By a series, the probe is at 186.485279 after 190 s.
Stroma:
  Problem:
    Symmetry Axis: Y
    Domain: [0, 0.3, 0, 0.4]
    Diffusion: 52
    Capacity: 7850*460
    Reaction: 0
    Boundary: {Dirichlet: 1000}
  Time: {End: 190, Outputs: [2, 20]}
  Mesh: {Tolerance: 1e-4}
  Output: {Probes: [0.1, 0.3]}
