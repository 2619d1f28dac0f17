# -eps^2 Laplace(u) + u = 1 on an L, with u = 0 on its walls. The gradient is infinite at (0, 0).
# For a small eps, u = 0.19742787835057 at the probe.
Stroma:
  Problem:
    Epsilon: 1e-6
    Source: 1
    Curves:
      wall: {Polygon: [0, 0, 1, 0, 1, 1, -1, 1, -1, -1, 0, -1]}
  Output:
    Probes: [0, 0.1*eps]
