# plate.xml as a Teuchos YAML deck.
Stroma:
  Problem:
    Epsilon: 1.0e-8
    Source: 1 + x*y
    Boundary:
      Dirichlet: 0
      Top:
        Neumann: 0
      Right:
        Robin: 0
        Robin Coefficient: 1/eps
  Output:
    Probes: [1.0e-8, 0.5, 0.5, 0.5]
