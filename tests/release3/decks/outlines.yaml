# Each kind of curve and region that release 3 added.
Stroma:
  Problem:
    Curves:
      rim: {Polygon: [-2, -2, 3, -2, 3, 2, -2, 2]}
      wedge: {File: wedge.dat}
      pebble: {Spline: [1.5, 1, 2, 0.6, 2.5, 1, 2, 1.4, 1.5, 1]}
      slit: {Points: [0, -1, 1, -1]}
      seam: {Points: [-1, -2, -1, 2], Border: true}
    Smooth Below: 5
    Regions:
      cap: {Inside: [-1.5, 0], Diffusion: 2}
    Diffusion: 1
    Source: 1
  Mesh: {Tolerance: 1e-4}
  Output: {Probes: [-1.5, 0, 2, -1]}
