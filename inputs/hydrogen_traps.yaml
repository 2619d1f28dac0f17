# Hydrogen permeates a steel membrane 1 mm thick, as in a Devanathan cell. Traps take it up and give it
# back by McNabb and Foster's kinetics, which delays its breakthrough. Amounts are in mol/m³.
# tests/references/hydrogen_traps.py solves it by Chebyshev's collocation: 1.34843e-6 mol/(m s) leaves at 150 s.
Stroma:
  Problem:
    Constants: {traps: 2, capture: 0.5, release: 0.05}
    Domain: [0, 1e-3, 0, 1]
    Fields:
      free:
        Diffusion: 7e-9
        Source: release*held - capture*free*(traps - held)
        Boundary: {Influx: 0, Left: {Dirichlet: 0.5}, Right: {Dirichlet: 0}}
      held:
        Diffusion: 0
        Source: capture*free*(traps - held) - release*held
  Time: {End: 150}
  Mesh: {Tolerance: 1e-4}
  Output:
    Probes: [5e-4, 0.5]
