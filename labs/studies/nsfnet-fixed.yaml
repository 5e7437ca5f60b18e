# The usual benchmark of a fixed grid: a lightpath takes its channel in both directions.
version: 1
title: NSFNET, 22 links, 40 channels
network: nsfnet22
channels: 40
traffic: {loads: [180, 200, 220, 240], requests: 100000, warm_up: 3000}
algorithms:
  - {routing: ksp, k: 5, assign: first-fit}
