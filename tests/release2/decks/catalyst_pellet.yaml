# A gas diffuses into a long round pellet and reacts at the rate k u^2. All is in SI units.
# At a large Thiele modulus phi = R sqrt(k c/D), here 200, the flux is
# 2 pi c (sqrt(2/3) phi - 2/5) = 40941, up to O(1/phi).
Stroma:
  Problem:
    Constants: {R: 2e-3, D: 1e-7, k: 25, c: 40}
    Diffusion: D
    Reaction: 0
    Nonlinear Reaction: k*u^2
    Curves:
      surface: {Circle: [0, 0, R]}
    Boundary:
      surface: {Dirichlet: c}
