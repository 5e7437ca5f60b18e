# Four emulated Polatis switches in a square with one diagonal. They switch whole
# fibres, so each link carries one lightpath.
version: 1
name: polatis
grid: {spacing_ghz: 100, channels: 8}
defaults: {device: polatis}
nodes:
  A: {lat: 41.39, lon: 2.11}
  B: {lat: 41.39, lon: 2.19}
  C: {lat: 41.45, lon: 2.19}
  D: {lat: 41.45, lon: 2.11}
links:
  - {ends: [A, B], km: 7}
  - {ends: [B, C], km: 7}
  - {ends: [C, D], km: 8}
  - {ends: [D, A], km: 8}
  - {ends: [B, D], km: 10}
hosts:
  h1: {at: A}
  h2: {at: C}
