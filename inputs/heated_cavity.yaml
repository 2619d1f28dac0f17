# Air in a square with a hot and a cold wall. The Nusselt number is 2.2448 at Ra = 1e4, and 8.8252 at 1e6
# (de Vahl Davis; Le Quéré).
Stroma:
  Problem:
    Constants: {Ra: 1e6, Pr: 0.71}
    Flow: {Viscosity: Pr, Force Y: Ra*Pr*(T - 0.5)}
    Fields:
      T:
        Diffusion: 1
        Velocity X: vx
        Velocity Y: vy
        Boundary: {Influx: 0, Left: {Dirichlet: 1}, Right: {Dirichlet: 0}}
    Quantities:
      Nusselt: {Influx: T, Over: [Left]}
  Mesh: {Tolerance: 1e-5}
