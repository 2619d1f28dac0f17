# A disk electrode of radius a, set in an insulating plane, makes a species that decays at the rate k
# in the solution above it. All is in SI units, and y is the height above the plane.
# The influx through the disk is 4 D c a times 8.6580750834631, as a sqrt(k/D) = 10: 1.7316150e-13 mol/s.
Stroma:
  Problem:
    Constants: {a: 5e-6, D: 1e-9, k: 4000, c: 1}
    Symmetry Axis: Y
    Diffusion: D
    Reaction: k
    Curves:
      disk: {Points: [0, 0, a, 0]}
      glass: {Points: [a, 0, 3*a, 0]}
      bulk: {Arc: [0, 0, 3*a, 0, 90]}
      axis: {Points: [0, 3*a, 0, 0]}
    Boundary:
      disk: {Dirichlet: c}
      glass: {Influx: 0}
  Mesh: {Tolerance: 1e-6}
