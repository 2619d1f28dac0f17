# A Gmsh mesh with a named wall and a named region.
Stroma:
  Problem:
    Epsilon: 1e-3
    Source: 1
    Mesh File: washer.msh
    Regions:
      plate: {Reaction: 2}
    Boundary:
      hole: {Robin: 0, Robin Coefficient: 1/eps}
  Mesh: {Tolerance: 1e-4}
  Output: {Probes: [2.5 + eps, 1]}
