# Case 2 of ISO 10211: a roof with an aluminium profile.
Stroma:
  Problem:
    Diffusion: 0.029
    Reaction: 0
    Curves:
      bottom: {Points: [0, 0, 0.5, 0]}
      right: {Points: [0.5, 0, 0.5, 0.0475]}
      top: {Points: [0.5, 0.0475, 0, 0.0475]}
      left: {Points: [0, 0.0475, 0, 0]}
      concrete: {Polygon: [0, 0.0415, 0.5, 0.0415, 0.5, 0.0475, 0, 0.0475], Region: true}
      wood: {Polygon: [0, 0.0365, 0.015, 0.0365, 0.015, 0.0415, 0, 0.0415], Region: true}
      metal: {Polygon: [0, 0, 0.5, 0, 0.5, 0.0015, 0.0015, 0.0015, 0.0015, 0.035, 0.015, 0.035, 0.015, 0.0365, 0, 0.0365], Region: true}
    Regions:
      concrete: {Diffusion: 1.15}
      wood: {Diffusion: 0.12}
      metal: {Diffusion: 230}
    Boundary:
      left: {Neumann: 0}
      right: {Neumann: 0}
      top: {Robin: 0, Robin Coefficient: 1/0.06/1.15}
      bottom: {Robin: 20/0.11/230, Robin Coefficient: 1/0.11/230}
  Output: {Probes: [0, 0.0475, 0.015, 0.0365, 0.5, 0]}
