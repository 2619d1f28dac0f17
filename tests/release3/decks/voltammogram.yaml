# Cyclic voltammetry at a flat electrode, x = 0. It turns A into B, as fast as Nernst's law asks, and B
# then decays at the rate k. The potential, in RT/F, is t on the way out and 20 - t on the way back.
# The current is the influx of B. With k = 0 it peaks at 0.446294694845 when t = 1.10894923342, as
# Randles and Sevcik found; the decay moves that peak forward, and shrinks the returning one.
Stroma:
  Problem:
    Constants: {k: 0.1}
    Domain: [0, 50, 0, 1]
    Diffusion: 1
    Fields:
      A:
        Initial Value: 1
        Boundary: {Influx: 0, Left: {Dirichlet: "B*exp(abs(t - 10) - 10)"}}
      B:
        Reaction: k
        Boundary: {Influx: 0, Left: {Influx: dx(A)}}
  Time: {Start: -16, End: 30, Outputs: [-8, 1.10894923342, 10]}
  Mesh: {Tolerance: 1e-5}
