# A copper wire of 2 mm radius carries 10 A at its peak, at 10 kHz. The potential is A + iB, and the voltage on a
# metre is E + iF, which is found so that the current is as asked. By Kelvin's functions the loss is 0.12224271 W/m.
Stroma:
  Problem:
    Constants: {sigma: 5.8e7, omega: 2*pi*1e4, mu: 4e-7*pi}
    Curves:
      far: {Circle: [0, 0, 0.02]}
      copper: {Circle: [0, 0, 0.002], Region: true}
    Fields:
      A: {Diffusion: 1/mu, Regions: {copper: {Source: sigma*(E + omega*B)}}}
      B: {Diffusion: 1/mu, Regions: {copper: {Source: sigma*(F - omega*A)}}}
    Quantities:
      in_phase: {Integral: sigma*(E + omega*B), Over: [copper]}
      across: {Integral: sigma*(F - omega*A), Over: [copper]}
      loss: {Integral: sigma*((E + omega*B)^2 + (F - omega*A)^2)/2, Over: [copper], Tolerance: 1e-7}
    Unknowns:
      E: {Zero: in_phase - 10}
      F: {Zero: across}
