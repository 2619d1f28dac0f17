# A steel pipe is 200 K hotter inside than outside, and held at its ends. T is the rise in temperature, and
# (U, V) the displacement, whose Flux is minus the stress. So an Influx is a load on the wall. A quarter is solved.
# Timoshenko and Goodier's closed form for a long cylinder has U = 1.0552986453e-4 m at the probe.
Stroma:
  Problem:
    Constants:
      E: 200e9
      poisson: 0.3
      mu: E/(2*(1 + poisson))
      lambda: 2*mu*poisson/(1 - 2*poisson)
      beta: 12e-6*E/(1 - 2*poisson)
    Curves:
      inside: {Arc: [0, 0, 0.05, 0, 90]}
      outside: {Arc: [0, 0, 0.08, 0, 90]}
      floor: {Points: [0.05, 0, 0.08, 0]}
      side: {Points: [0, 0.05, 0, 0.08]}
    Fields:
      T:
        Diffusion: 45
        Boundary: {Influx: 0, inside: {Dirichlet: 200}, outside: {Dirichlet: 0}}
      U:
        Diffusion: 0
        Flux X: beta*T - lambda*(dx(U) + dy(V)) - 2*mu*dx(U)
        Flux Y: -mu*(dy(U) + dx(V))
        Boundary: {Influx: 0, side: {Dirichlet: 0}}
      V:
        Diffusion: 0
        Flux X: -mu*(dy(U) + dx(V))
        Flux Y: beta*T - lambda*(dx(U) + dy(V)) - 2*mu*dy(V)
        Boundary: {Influx: 0, floor: {Dirichlet: 0}}
  Output:
    Probes: [0.08, 0]
