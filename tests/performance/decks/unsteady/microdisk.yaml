# A cyclic voltammogram at a disk of radius 5 um, at 1 V/s, with Butler and Volmer's kinetics.
Stroma:
  Problem:
    Constants: {radius: 5e-6, k: 2e-4, halfF: 38.92/2}
    Tables: {E: {Values: [0, 0.3, 0.6, -0.3, 1.2, 0.3]}}
    Symmetry Axis: Y
    Diffusion: 1e-9
    Curves:
      disk: {Points: [0, 0, radius, 0]}
      glass: {Points: [radius, 0, 60*radius, 0]}
      bulk: {Arc: [0, 0, 60*radius, 0, 90]}
      axis: {Points: [0, 60*radius, 0, 0]}
    Fields:
      Ox:
        Initial Value: 1
        Boundary:
          disk: {Influx: k*(Red*exp(halfF*E(t)) - Ox*exp(-halfF*E(t)))}
          glass: {Influx: 0}
          bulk: {Dirichlet: 1}
      Red:
        Boundary:
          disk: {Influx: k*(Ox*exp(-halfF*E(t)) - Red*exp(halfF*E(t)))}
          glass: {Influx: 0}
  Time: {End: 1.2, Outputs: [0.05]}
  Mesh: {Tolerance: 1e-3}
