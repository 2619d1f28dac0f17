# Heat crosses a steel plate with a round copper insert. The rim has the temperature that an endless
# plate with a unit gradient would have there.
# In the insert u = 2 x steel/(steel + copper), so it is 1/9 at the probe.
Stroma:
  Problem:
    Constants: {steel: 50, copper: 400}
    Diffusion: steel
    Reaction: 0
    Curves:
      rim: {Polygon: [-3, -2, 3, -2, 3, 2, -3, 2]}
      insert: {Circle: [0, 0, 1], Region: true}
    Regions:
      insert: {Diffusion: copper}
    Boundary:
      rim: {Dirichlet: x + (steel - copper)/(steel + copper)*x/(x^2 + y^2)}
  Output:
    Probes: [0.5, 0]
