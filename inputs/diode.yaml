# A silicon p-n diode, with its potential and its two quasi-Fermi levels in units of kT/q.
# The carriers, and so the diffusions, span twelve powers of ten.
# The influxes of Fn and Fp at the left add up to the current: 10.35753 at 0.4 volts, 17911.75 at 0.6 and -0.00424077 at -1.
Stroma:
  Problem:
    Constants: {volts: 0.4, bias: volts/0.025852, doping: 1e6, screening: 1672, lifetime: 30}
    Domain: [0, 2, 0, 1]
    Fields:
      psi:
        Diffusion: screening
        Source: "exp(Fp - psi) - exp(psi - Fn) + (x < 1 ? -doping : doping)"
        Boundary: {Influx: 0, Left: {Dirichlet: bias - asinh(doping/2)}, Right: {Dirichlet: asinh(doping/2)}}
      Fn:
        Diffusion: exp(psi - Fn)
        Source: (exp(Fp - Fn) - 1)/(lifetime*(exp(psi - Fn) + exp(Fp - psi) + 2))
        Boundary: {Influx: 0, Left: {Dirichlet: bias}, Right: {Dirichlet: 0}}
      Fp:
        Diffusion: 0.4*exp(Fp - psi)
        Source: -(exp(Fp - Fn) - 1)/(lifetime*(exp(psi - Fn) + exp(Fp - psi) + 2))
        Boundary: {Influx: 0, Left: {Dirichlet: bias}, Right: {Dirichlet: 0}}
  Mesh: {Tolerance: 1e-4}
