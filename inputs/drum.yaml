# One of Gordon, Webb and Wolpert's two drums that sound alike. Its eigenvalues are 2.53794399980, 3.65550971352 and
# 5.17555935622 (Driscoll, 1997).
Stroma:
  Problem:
    Curves:
      rim: {Polygon: [1, -3, 3, -1, 3, 1, -1, 1, -1, 3, -3, 1, -1, -1, 1, -1]}
    Diffusion: 1
    Reaction: 0
  Modes: {Count: 3}
  Output: {VTK: drum.vtu}
