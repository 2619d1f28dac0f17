# An alternating field enters a square conductor only to the depth sqrt(2)/alpha. The complex equation
# -Laplace(w) + i alpha^2 w = 1 is two real ones, for w = Re + i Im.
# By a series, alpha^2 times the integral of w is 0.00565176129131 - 3.99434314575051 i.
Stroma:
  Problem:
    Constants: {alpha: 1000}
    Domain: [-1, 1, -1, 1]
    Diffusion: 1
    Fields:
      Re: {Source: 1 + alpha^2*Im}
      Im: {Source: -alpha^2*Re}
