# Three optical add/drop multiplexers in a ring, with a host at two of them.
version: 1
name: ring3
grid: {spacing_ghz: 100, channels: 8}
defaults: {add_drop: 4}
nodes:
  A: {router_id: 10.255.0.1, lat: 41.39, lon: 2.17}
  B: {router_id: 10.255.0.2, lat: 41.57, lon: 1.83}
  C: {router_id: 10.255.0.3, lat: 41.70, lon: 2.21}
links:
  - {ends: [A, B], km: 35}
  - {ends: [B, C], km: 35}
  - {ends: [C, A], km: 35}
hosts:
  h1: {at: A}
  h2: {at: C}
