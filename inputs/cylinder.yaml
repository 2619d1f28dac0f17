# Schäfer and Turek's cylinder in a channel, at a Reynolds number of 20. The force on it is (5.57953523384,
# 0.010618948146)/500, and the pressure drops by 0.11752016697 from its front to its back.
Stroma:
  Problem:
    Curves:
      inlet: {Points: [0, 0.41, 0, 0]}
      floor: {Points: [0, 0, 2.2, 0]}
      outlet: {Points: [2.2, 0, 2.2, 0.41]}
      roof: {Points: [2.2, 0.41, 0, 0.41]}
      cylinder: {Circle: [0.2, 0.2, 0.05]}
    Flow:
      Viscosity: 1e-3
      Boundary: {inlet: {Inflow: 0.082}, outlet: {Pressure: 0}}
  Mesh: {Tolerance: 1e-6}
  Output: {Probes: [0.15, 0.2, 0.25, 0.2]}
