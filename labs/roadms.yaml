# A ring of OpenROADM, OpenConfig and plain nodes. Each device is an emulator,
# which the node's occ drives over NETCONF. Either way round from h1 to h2 crosses all three kinds.
version: 1
name: roadms
grid: {spacing_ghz: 50, channels: 16}
nodes:
  A: {device: openroadm, lat: 41.39, lon: 2.17}
  B: {device: openconfig, lat: 41.62, lon: 2.30}
  C: {lat: 41.80, lon: 2.10}
  D: {device: openconfig, lat: 41.73, lon: 1.80}
  E: {device: openroadm, lat: 41.52, lon: 1.70}
  F: {lat: 41.35, lon: 1.92}
links:
  - {ends: [A, B], km: 30}
  - {ends: [B, C], km: 30}
  - {ends: [C, D], km: 30}
  - {ends: [D, E], km: 40}
  - {ends: [E, F], km: 40}
  - {ends: [F, A], km: 40}
hosts:
  h1: {at: A}
  h2: {at: D}
