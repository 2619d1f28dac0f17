# Hunt's flow: liquid metal in a square duct, across a magnetic field along y. The walls that the field
# crosses conduct a little, and the others not at all. U is the velocity and B the induced field.
# The integral of U is the flow rate: 1.40535123844e-3, by Hunt's series.
Stroma:
  Problem:
    Constants: {Ha: 500, conductance: 0.01}
    Domain: [-1, 1, -1, 1]
    Diffusion: 1
    Fields:
      U: {Source: 1 + Ha*dy(B)}
      B:
        Source: Ha*dy(U)
        Boundary:
          Bottom: {Influx: -B/conductance}
          Top: {Influx: -B/conductance}
  Mesh: {Tolerance: 1e-6}
