# A ring of three nodes with FRR as an OSPF-TE neighbour of two of them. Try:
#   lab exec frr -- vtysh -c 'show ip ospf mpls-te database'
#   lab exec B -- occ show ted
version: 1
name: frr
grid: {spacing_ghz: 100, channels: 8}
nodes:
  A: {lat: 41.39, lon: 2.17}
  B: {lat: 41.57, lon: 1.83}
  C: {lat: 41.70, lon: 2.21}
links: # FRR's TE database keeps only numbered links
  - {ends: [A, B], km: 35, numbered: true}
  - {ends: [B, C], km: 36, numbered: true, colours: 5}
  - {ends: [C, A], km: 37, numbered: true, srlg: [7]}
hosts:
  h1: {at: A}
  h2: {at: C}
outside:
  frr:
    program: frr
    wires: [{to: A}, {to: C}]
