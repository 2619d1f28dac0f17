# A long silicon chip gives off 100 W a metre into a circuit board, which conducts a hundred times better
# along its copper layers than across them. A thermal paste lies between the two, and air cools the
# board's back. Temperatures are in °C. Only the right half is solved.
# tests/references/chip_on_board.py matches cosine series in the two parts, for 73.36835 at the probe.
Stroma:
  Problem:
    Reaction: 0
    Diffusion XX: 30
    Diffusion YY: 0.3
    Curves:
      back: {Points: [0, 0, 0.05, 0]}
      rest: {Points: [0.05, 0, 0.05, 1.6e-3, 5e-3, 1.6e-3, 5e-3, 2.4e-3, 0, 2.4e-3, 0, 0]}
      paste: {Points: [0, 1.6e-3, 5e-3, 1.6e-3], Border: true}
    Regions:
      chip: {Inside: [2e-3, 2e-3], Diffusion: 150, Source: 100/(0.01*0.8e-3)}
    Boundary:
      Influx: 0
      back: {Influx: 50*(25 - u)}
      paste: {Contact Resistance: 1e-4}
  Output:
    Probes: [0, 2.4e-3]
