# A = t (2 + x) and B = 3 t, with a table from a file and one of Values.
Stroma:
  Problem:
    Tables:
      bath: {File: bath.csv}
      ramp: {Values: [0, 0, 2, 2]}
    Domain: [0, 1, 0, 0.5]
    Diffusion: 1
    Fields:
      A:
        Source: 2 + x
        Boundary: {Influx: 0, Left: {Dirichlet: bath(t)}, Right: {Influx: ramp(t)}}
      B:
        Capacity: 2
        Initial Value: 0
        Source: 6 + A - t*(2 + x)
        Boundary: {Influx: 0}
  Time: {Start: 0, End: 1, Outputs: [0.25, 0.5]}
  Mesh: {Tolerance: 1e-4}
  Output: {Probes: [0.5, 0.25]}
