# A cable with a thin foil, in the ground.
Stroma:
  Problem:
    Diffusion: 1
    Reaction: 0
    Curves:
      ground: {Points: [-20, 0, 20, 0]}
      deep: {Points: [20, 0, 20, -20, -20, -20, -20, 0]}
      jacket: {Circle: [0, -1, 0.045], Region: true}
      foil: {Circle: [0, -1, 0.0402], Region: true}
      xlpe: {Circle: [0, -1, 0.04], Region: true}
      core: {Circle: [0, -1, 0.017], Region: true}
    Regions:
      jacket: {Diffusion: 0.29}
      foil: {Diffusion: 237}
      xlpe: {Diffusion: 0.29}
      core: {Diffusion: 400, Source: 30/(pi*0.017^2)}
    Boundary:
      Dirichlet: 15
  Output: {Probes: [0.017, -1, 0.04, -1]}
