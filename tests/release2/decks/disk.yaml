# -eps^2 Laplace(u) + u = 1 on the unit disk, with u = 0 on its wall.
# The solution is 1 - I0(r/eps)/I0(1/eps), and the flux -2 pi I1(1/eps)/(eps I0(1/eps)).
Stroma:
  Problem:
    Epsilon: 1e-6
    Source: 1
    Curves:
      wall: {Circle: [0, 0, 1]}
  Mesh: {Tolerance: 1e-8}
  Output:
    Probes: [1 - eps, 0]
