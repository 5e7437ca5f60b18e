version: 1
name: empirico-bi
source: "The bidirectional ring of Muñoz, Pinart and Junyent's EMPIRICO testbed (2002), section 2.2.2"
grid: {spacing_ghz: 100, channels: 8}
over: snmp   # the NMS asks for lightpaths as the testbed's did
defaults: {add_drop: 4, protect: "1+1"}   # each lightpath is sent both ways round
nodes: {A: {}, B: {}, C: {}}
links:
  - {ends: [A, B], km: 35}
  - {ends: [B, C], km: 35}
  - {ends: [C, A], km: 35}
hosts: {h1: {at: A}, h2: {at: C}, h3: {at: B}, h4: {at: C}}
