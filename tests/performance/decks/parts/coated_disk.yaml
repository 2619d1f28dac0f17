# A disk under a thin coat.
Stroma:
  Problem:
    Diffusion: 1
    Reaction: 0
    Source: 1
    Curves:
      wall: {Circle: [0, 0, 1.002]}
      core: {Circle: [0, 0, 1], Region: true}
    Regions:
      core: {Diffusion: 100}
  Output: {Probes: [0, 0]}
