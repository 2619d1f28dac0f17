"""The hottest point of inputs/chip_on_board.yaml, from cosine series in the chip and in the board.

The flux through the paste is a sum of the chip's cosines. Galerkin's method makes the fall in temperature
across the paste equal to its resistance times that.
"""

import numpy as np

CHIP, CHIP_HEIGHT, SILICON, SOURCE = 5e-3, 0.8e-3, 150, 100 / (0.01 * 0.8e-3)
BOARD, BOARD_HEIGHT, ALONG, ACROSS = 0.05, 1.6e-3, 30, 0.3
PASTE, COOLING, AIR = 1e-4, 50, 25


def hottest(terms: int) -> float:
    a = np.arange(terms) * np.pi / CHIP
    b = np.arange(40 * terms) * np.pi / BOARD
    overlaps = CHIP / 2 * sum(np.sinc((a[:, None] + sign * b) * CHIP / np.pi) for sign in (1, -1))
    k = b[1:] * np.sqrt(ALONG / ACROSS)
    slope = np.tanh(k * BOARD_HEIGHT)
    resistances = np.r_[BOARD_HEIGHT / ACROSS + 1 / COOLING,
                        (ACROSS * k + COOLING * slope) / (ACROSS * k * (COOLING + ACROSS * k * slope))]
    board = overlaps * resistances * np.where(b > 0, 2, 1) / BOARD @ overlaps.T
    mean = SOURCE * CHIP_HEIGHT
    chip = 1 / (SILICON * a[1:] * np.tanh(a[1:] * CHIP_HEIGHT))
    flux = np.r_[mean, np.linalg.solve(board[1:, 1:] + np.diag(CHIP / 2 * (chip + PASTE)), -mean * board[1:, 0])]
    bottom = AIR + board[0] @ flux / CHIP + PASTE * mean
    fading = 2 * np.exp(-a[1:] * CHIP_HEIGHT) / (1 + np.exp(-2 * a[1:] * CHIP_HEIGHT))
    return float(bottom + mean * CHIP_HEIGHT / (2 * SILICON) - flux[1:] @ (chip * fading))


if __name__ == "__main__":
    for count in (100, 200, 400):
        print(count, hottest(count))
