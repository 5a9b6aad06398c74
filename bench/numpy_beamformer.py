"""Times a plain numpy beamformer, with a cached steering matrix on a 1° grid, on the frames of a JSON Lines file.

It is given the CFO for nothing, and one channel, so that one matrix serves. Prints microseconds a report.
"""
import json
import sys
import time

import numpy as np

frames = [json.loads(line) for line in open(sys.argv[1])]
positions = {int(key): value for key, value in json.loads(sys.argv[2]).items()}
pattern = frames[0]["pattern"]
index = np.array([0 if n < 8 else (n - 7) % len(pattern) for n in range(82)])
times_us = np.array([n if n < 8 else 2 * n - 7 for n in range(82)])
by_element = (index == np.arange(len(pattern))[:, None]) * np.exp(-2j * np.pi * 0.25 * times_us)

psi, alpha = np.meshgrid(np.radians(np.arange(360)), np.radians(np.arange(91)))
grid = np.stack([np.cos(psi) * np.sin(alpha), np.sin(psi) * np.sin(alpha), -np.cos(alpha)], axis=-1).reshape(-1, 3)
steering = np.exp(-2j * np.pi * 2440e6 / 299792458 * grid @ np.array([positions[id] for id in pattern]).T)
samples = [np.array(frame["iq"]) @ [1, 1j] for frame in frames]

best = float("inf")
for _ in range(5):
    start = time.perf_counter()
    directions = [grid[np.argmax(np.abs(steering @ (by_element @ each)))] for each in samples]
    best = min(best, time.perf_counter() - start)
print(1e6 * best / len(samples))
