# Air at 0.1 m/s cools an aluminium fin whose foot is 40 K warmer. T is the rise in temperature, and lives in both.
# What enters at the foot leaves with the air, but for a little that diffuses out of the inlet.
Stroma:
  Problem:
    Constants: {heat: 1.2*1005}
    Curves:
      inlet: {Points: [0, 0.01, 0, 0]}
      before: {Points: [0, 0, 0.01, 0]}
      foot: {Points: [0.01, 0, 0.012, 0]}
      after: {Points: [0.012, 0, 0.05, 0]}
      outlet: {Points: [0.05, 0, 0.05, 0.01]}
      roof: {Points: [0.05, 0.01, 0, 0.01]}
      skin: {Points: [0.01, 0, 0.01, 0.005, 0.012, 0.005, 0.012, 0], Border: true}
    Regions:
      air: {Inside: [0.005, 0.005]}
      fin: {Inside: [0.011, 0.002]}
    Flow:
      Viscosity: 1.8e-5
      Density: 1.2
      Only In: [air]
      Boundary: {inlet: {Inflow: 1e-3}, outlet: {Pressure: 0}}
    Fields:
      T:
        Diffusion: 200
        Regions: {air: {Diffusion: 0.026, Velocity X: heat*vx, Velocity Y: heat*vy}}
        Boundary: {Influx: 0, inlet: {Dirichlet: 0}, foot: {Dirichlet: 40}}
    Quantities:
      cooling: {Influx: T, Over: [foot]}
      carried: {Integral: heat*vx*T, Over: [outlet]}
  Mesh: {Tolerance: 1e-3}
