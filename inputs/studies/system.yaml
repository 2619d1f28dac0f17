# For stroma-study: Stroma's preconditioners beside Ifpack2's on two fields, those of skin_effect.yaml.
Stroma:
  Problem:
    Constants: {alpha: 1000}
    Domain: [-1, 1, -1, 1]
    Diffusion: 1
    Fields:
      Re: {Source: 1 + alpha^2*Im}
      Im: {Source: -alpha^2*Re}
  Mesh: {Type: rp, Degree: 10}
  Solver: {Maximum Iterations: 2000}
  Study:
    Cases:
      Skeleton: {Solver: {Preconditioner: Skeleton}}
      Element: {Solver: {Preconditioner: Element}}
      Jacobi: {Solver: {Preconditioner: Ifpack2 RELAXATION}}
      Element blocks: {Solver: {Preconditioner: Ifpack2 BLOCK RELAXATION}}
      RILUK: {Solver: {Preconditioner: Ifpack2 RILUK}}
    Report: [method, iterations, setup, solve, stored_bytes, fields/Im/integral]
