# A step in the potential of a microdisk electrode. Lengths are in its radius a, and times in a^2/D.
# The influx over 4 is the current over its steady value. By a series, that is 5.23773997621,
# 2.24773718588 and 1.36586368061 at the three times.
Stroma:
  Problem:
    Symmetry Axis: Y
    Diffusion: 1
    Reaction: 0
    Curves:
      disk: {Points: [0, 0, 1, 0]}
      glass: {Points: [1, 0, 9, 0]}
      bulk: {Arc: [0, 0, 9, 0, 90]}
      axis: {Points: [0, 9, 0, 0]}
    Boundary:
      disk: {Dirichlet: 1}
      glass: {Influx: 0}
  Time: {End: 1, Outputs: [0.01, 0.1]}
  Mesh: {Tolerance: 1e-5}
