# A wire that carries 400 A passes through a ring of electrical steel, and saturates its inner part.
# u is the vector potential, the size of its slope is B, and the Diffusion is H/B.
# By Ampère's law H is 400 A/(2πr). So the flux through a metre of the ring, which is the fall of u from
# the first probe to the second, is the integral of the table's B over r: 0.05920449 Wb.
Stroma:
  Problem:
    Constants: {mu0: 4e-7*pi}
    Tables:
      H: {Values: [0, 0, 0.5, 100, 1, 250, 1.2, 400, 1.4, 900, 1.5, 1800, 1.6, 4000, 1.7, 8000, 1.8, 14000,
                   2, 40000, 2.2, 180000, 1000, 7.94e8]}
    Diffusion: 1/mu0
    Reaction: 0
    Curves:
      far: {Circle: [0, 0, 0.1]}
      ring: {Circle: [0, 0, 0.06], Region: true}
      gap: {Circle: [0, 0, 0.02], Region: true}
      wire: {Circle: [0, 0, 0.005], Region: true}
    Regions:
      ring: {Diffusion: "H(hypot(dx(u), dy(u)))/hypot(dx(u), dy(u))"}
      wire: {Source: 400/(pi*0.005^2)}
  Mesh: {Tolerance: 1e-4}
  Output:
    Probes: [0.02, 0, 0.06, 0]
