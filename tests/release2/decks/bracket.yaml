# A plate with a rounded notch and an insulated pin: -eps^2 Laplace(u) + u = 1, and u = 0 on the rest.
# The fluxes sum to about -(perimeter of the cold walls)/eps = -(8 + pi/2)/eps.
Stroma:
  Problem:
    Epsilon: 1e-6
    Source: 1
    Curves:
      wall: {Points: [1, 0, 3, 0, 3, 2, 0, 2, 0, 1]}
      bend: {Arc: [0, 0, 1, 0, 90]}
      pin: {Circle: [2, 1, 0.25]}
    Boundary:
      pin: {Neumann: 0}
  Mesh: {Tolerance: 1e-8}
