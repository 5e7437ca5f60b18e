# A flexible grid with no modulations and no guard: requests ask for 1 to 4 slots, in both directions.
version: 1
title: NSFNET, 22 links, 80 slots, widths 1 to 4
network: nsfnet22
flexible: true
channels: 80
traffic: {loads: [200, 240], requests: 100000, warm_up: 3000, widths: "1:14, 2:3, 3:2, 4:1"}
algorithms:
  - {routing: ksp, k: 5, assign: first-fit}
