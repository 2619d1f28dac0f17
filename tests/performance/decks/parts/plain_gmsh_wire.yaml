# A wire in a sleeve, from straight triangles. tests/performance/run makes the mesh.
Stroma:
  Problem:
    Mesh File: plain_gmsh_wire.msh
    Diffusion: 11
    Reaction: 0
    Regions:
      core: {Diffusion: 101, Source: 5}
    Boundary:
      perimeter: {Robin: 0, Robin Coefficient: 7/11}
  Output: {Probes: [0, 0]}
