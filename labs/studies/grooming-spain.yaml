# Section 5.4 of Martínez de Tejada (UAM, 2013). The policies are compared at 400 requests, where none is blocked.
version: 1
title: Grooming on Spain
network: spain
channels: 80
traffic: {static: true, loads: [400, 1000, 2000, 3000, 5000], bandwidth: 1G-10G}
algorithms:
  - groom: {model: separate, policy: min-th}
  - groom: {model: separate, policy: min-lp}
  - groom: {model: separate, policy: min-wl}
  - groom: {model: integrated, policy: min-th}
  - groom: {model: integrated, policy: min-lp}
  - groom: {model: integrated, policy: min-wl}
