# The cell of double_layer.yaml in the concentrations themselves. The ions P and N migrate in the
# potential phi, which is a Flux. The anions cannot pass the electrode on the left.
# The current is the influx of P at the right: 1.78778858, by a solver in one dimension.
Stroma:
  Problem:
    Constants: {lambda: 1e-2}
    Diffusion: 1
    Fields:
      P:
        Flux X: -P*dx(phi)
        Flux Y: -P*dy(phi)
        Boundary: {Influx: 0, Left: {Dirichlet: 1}, Right: {Dirichlet: 1}}
      N:
        Flux X: N*dx(phi)
        Flux Y: N*dy(phi)
        Boundary: {Influx: 0, Right: {Dirichlet: 1}}
      phi:
        Diffusion: 2*lambda^2
        Source: P - N
        Boundary: {Influx: 0, Left: {Dirichlet: -4}, Right: {Dirichlet: 0}}
