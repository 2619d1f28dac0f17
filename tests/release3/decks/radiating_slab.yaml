# A steel bar, 0.1 m long and insulated along its sides, is held at 1000 K at one end. The other
# radiates into a room at 300 K. This is NAFEMS's benchmark T2.
# The radiating end is at 927.007606246 K, the root of k (1000 - u)/0.1 = e sigma (u^4 - 300^4).
Stroma:
  Problem:
    Constants: {k: 55.6, emissivity: 0.98, sigma: 5.67e-8}
    Domain: [0, 0.1, 0, 0.01]
    Diffusion: k
    Reaction: 0
    Boundary:
      Influx: 0
      Left: {Dirichlet: 1000}
      Right: {Influx: emissivity*sigma*(300^4 - u^4)}
  Output: {Probes: [0.1, 0.005]}
