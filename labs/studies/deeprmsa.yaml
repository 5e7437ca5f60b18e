# The setting of Chen et al., DeepRMSA, doi:10.1109/jlt.2019.2923615, with its baseline heuristic.
# Drawing long holding times again shortens their mean to 0.687, and the true load with it.
version: 1
title: NSFNET, 22 links, 100 slots, DeepRMSA's setting
network: nsfnet22
flexible: true
channels: 100
spectrum:
  guard: 1
  modulations:
    - {name: 16QAM, bits_per_hz: 4, reach_km: 625}
    - {name: 8QAM, bits_per_hz: 3, reach_km: 1250}
    - {name: QPSK, bits_per_hz: 2, reach_km: 2500}
    - {name: BPSK, bits_per_hz: 1}
traffic:
  loads: [168, 210, 250]
  requests: 100000
  warm_up: 3000
  unidirectional: true
  bandwidth: 25G-100G
  holding_cutoff: 2
algorithms:
  - {routing: ksp, k: 5, assign: first-fit}
