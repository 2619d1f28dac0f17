# A fixed mesh of curves and a region, for the files that it writes.
Stroma:
  Problem:
    Epsilon: 0.1
    Exact Solution: x + y^2
    Curves:
      rim: {X: 2*cos(t), Y: sin(t), Range: [0, 2*pi]}
      core: {Circle: [0, 0, 0.5], Region: true}
  Mesh: {Type: p, Degree: 8, Size: 10}
