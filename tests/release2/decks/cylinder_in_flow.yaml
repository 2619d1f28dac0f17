# Hemker's problem: a uniform flow carries the heat of a cylinder away.
# At x = 4, u falls from 0.9 to 0.1 within 0.0723 (Augustin et al., 2011).
Stroma:
  Problem:
    Diffusion: 1e-4
    Velocity X: 1
    Reaction: 0
    Curves:
      inflow: {Points: [-3, 3, -3, -3]}
      open: {Points: [-3, -3, 9, -3, 9, 3, -3, 3]}
      cylinder: {Circle: [0, 0, 1]}
    Boundary:
      cylinder: {Dirichlet: 1}
      open: {Neumann: 0}
  Mesh: {Tolerance: 1e-4}
