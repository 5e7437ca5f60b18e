# A Spanish backbone with 30 nodes and 56 links: the size of Telefónica's network in Martínez de Tejada's thesis on a
# multilayer PCE (UAM, 2013). The thesis gives that network only as a figure. The links and lengths here come from a
# public file, and have not been compared with the figure. The file has no names or coordinates: N0 is its node 0.
version: 1
name: spain
source: "SPNB3014.txt of the FUSION simulator, by Ryan John McCann (MIT licence)"
grid: {spacing_ghz: 50, channels: 80}
nodes:
  N0: {}
  N1: {}
  N2: {}
  N3: {}
  N4: {}
  N5: {}
  N6: {}
  N7: {}
  N8: {}
  N9: {}
  N10: {}
  N11: {}
  N12: {}
  N13: {}
  N14: {}
  N15: {}
  N16: {}
  N17: {}
  N18: {}
  N19: {}
  N20: {}
  N21: {}
  N22: {}
  N23: {}
  N24: {}
  N25: {}
  N26: {}
  N27: {}
  N28: {}
  N29: {}
links:
  - {ends: [N0, N1], km: 135}
  - {ends: [N0, N2], km: 290}
  - {ends: [N0, N3], km: 142}
  - {ends: [N1, N2], km: 176}
  - {ends: [N1, N11], km: 313}
  - {ends: [N2, N5], km: 152}
  - {ends: [N3, N4], km: 157}
  - {ends: [N3, N5], km: 267}
  - {ends: [N4, N7], km: 143}
  - {ends: [N4, N24], km: 110}
  - {ends: [N4, N26], km: 263}
  - {ends: [N5, N8], km: 114}
  - {ends: [N5, N9], km: 102}
  - {ends: [N5, N11], km: 111}
  - {ends: [N6, N7], km: 52}
  - {ends: [N6, N8], km: 89}
  - {ends: [N6, N19], km: 138}
  - {ends: [N6, N24], km: 110}
  - {ends: [N7, N8], km: 99}
  - {ends: [N8, N9], km: 107}
  - {ends: [N8, N17], km: 194}
  - {ends: [N9, N10], km: 114}
  - {ends: [N9, N15], km: 126}
  - {ends: [N10, N11], km: 101}
  - {ends: [N10, N12], km: 154}
  - {ends: [N10, N15], km: 142}
  - {ends: [N12, N13], km: 214}
  - {ends: [N12, N14], km: 145}
  - {ends: [N12, N15], km: 133}
  - {ends: [N13, N14], km: 84}
  - {ends: [N13, N16], km: 193}
  - {ends: [N14, N16], km: 133}
  - {ends: [N15, N16], km: 129}
  - {ends: [N16, N17], km: 140}
  - {ends: [N16, N18], km: 154}
  - {ends: [N17, N18], km: 81}
  - {ends: [N17, N19], km: 129}
  - {ends: [N18, N19], km: 142}
  - {ends: [N18, N20], km: 102}
  - {ends: [N19, N20], km: 137}
  - {ends: [N19, N25], km: 156}
  - {ends: [N20, N21], km: 119}
  - {ends: [N21, N22], km: 130}
  - {ends: [N21, N23], km: 141}
  - {ends: [N22, N23], km: 152}
  - {ends: [N22, N25], km: 92}
  - {ends: [N22, N27], km: 114}
  - {ends: [N23, N29], km: 224}
  - {ends: [N24, N25], km: 156}
  - {ends: [N24, N26], km: 226}
  - {ends: [N24, N27], km: 223}
  - {ends: [N26, N27], km: 197}
  - {ends: [N26, N28], km: 155}
  - {ends: [N27, N28], km: 125}
  - {ends: [N27, N29], km: 156}
  - {ends: [N28, N29], km: 129}
hosts:
  h1: {at: N0}
  h2: {at: N29}
