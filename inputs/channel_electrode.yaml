# Water flows at 1 cm/s through a channel 1 mm high, past an electrode 2 mm long that takes up all of a species.
# The Schmidt number is 1,000. Lévêque's thin layer would give an uptake of 0.8075*D*c*(6*U*L^2/(H*D))^(1/3), which
# is 5.018e-8 mol/(m s), and the profile's curvature takes a little off that.
Stroma:
  Problem:
    Curves:
      inlet: {Points: [0, 1e-3, 0, 0]}
      before: {Points: [0, 0, 1e-3, 0]}
      electrode: {Points: [1e-3, 0, 3e-3, 0]}
      after: {Points: [3e-3, 0, 5e-3, 0]}
      outlet: {Points: [5e-3, 0, 5e-3, 1e-3]}
      roof: {Points: [5e-3, 1e-3, 0, 1e-3]}
    Flow:
      Viscosity: 1e-3
      Density: 1000
      Boundary: {inlet: {Inflow: 1e-5}, outlet: {Pressure: 0}}
    Fields:
      c:
        Diffusion: 1e-9
        Velocity X: vx
        Velocity Y: vy
        Boundary: {Influx: 0, inlet: {Dirichlet: 1}, electrode: {Dirichlet: 0}}
    Quantities:
      uptake: {Influx: c, Over: [electrode]}
  Mesh: {Tolerance: 1e-4}
