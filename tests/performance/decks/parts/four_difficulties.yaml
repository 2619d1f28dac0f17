# Problem 12 of the NIST benchmarks for adaptive refinement.
Stroma:
  Problem:
    Diffusion: 1
    Reaction: 0
    Curves:
      wall: {Polygon: [0, 0, 1, 0, 1, 1, -1, 1, -1, -1, 0, -1]}
    Exact Solution: "(x^2+y^2)^(1/3)*sin(2/3*(y < 0 ? atan2(y,x) + 2*pi : atan2(y,x))) + atan(200*(sqrt(x^2+(y+0.75)^2) - 0.75)) + exp(-1000*((x+sqrt(5)/4)^2+(y+0.25)^2)) + exp(-(1+y)/0.01)"
