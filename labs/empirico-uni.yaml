version: 1
name: empirico-uni
source: "The unidirectional ring of Muñoz, Pinart and Junyent's EMPIRICO testbed (2002), section 2.2.1"
grid: {spacing_ghz: 100, channels: 8}
ring: unidirectional   # traffic goes A to B to C to A; the opposite fibres protect it
over: snmp   # the NMS asks for lightpaths as the testbed's did
defaults: {add_drop: 4}
nodes: {A: {}, B: {}, C: {}}
links:
  - {ends: [A, B], km: 35}
  - {ends: [B, C], km: 35}
  - {ends: [C, A], km: 35}
hosts: {h1: {at: A}, h2: {at: C}, h3: {at: B}, h4: {at: C}}
