# A flow along a periodic channel, with a nonlinear reaction and a guess.
Stroma:
  Problem:
    Diffusion: 1e-2*(1 + y)
    Periodic: [X]
    Velocity X: 1
    Nonlinear Reaction: u^3
    Initial Guess: 0.5
    Source: 2 + sin(2*pi*x)
  Output: {Probes: [0.3, 0.05]}
