# Liquid metal flows along a square duct with insulating walls, across a magnetic field along y.
# u is the velocity plus the induced field, and Ha is the Hartmann number.
# The integral is the flow rate: 7.67989244e-3, by Shercliff's series.
Stroma:
  Problem:
    Constants: {Ha: 500}
    Domain: [-1, 1, -1, 1]
    Diffusion: 1
    Velocity Y: -Ha
    Reaction: 0
    Source: 1
