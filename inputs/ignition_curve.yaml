# Weisz and Hicks's catalyst pellet: a sphere in which the reaction's heat speeds it up. u is the concentration.
# As the Thiele modulus ph grows, the pellet ignites at 0.57185855, and on the way back it goes out at 0.29732097.
# In between it has three states, of which the middle one is unstable.
Stroma:
  Problem:
    Constants: {ph: 0.1}
    Symmetry Axis: Y
    Curves: {surface: {Arc: [0, 0, 1, -90, 90]}, axis: {Points: [0, 1, 0, -1]}}
    Diffusion: 1
    Reaction: 0
    Nonlinear Reaction: ph^2*u*exp(12*(1 - u)/(1 + 0.6*(1 - u)))
    Boundary: {surface: {Dirichlet: 1}}
    Quantities:
      effectiveness: {Mean: u*exp(12*(1 - u)/(1 + 0.6*(1 - u)))}
  Mesh: {Tolerance: 1e-6}
  Branch: {Constant: ph, To: 0.65}
  Output: {Summary: ignition_curve.json}
