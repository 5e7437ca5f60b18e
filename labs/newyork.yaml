# SNDlib's newyork, with 16 nodes and 49 links. It has no lengths, so every metric is 1.
version: 1
name: newyork
source: "SNDlib: Orlowski, Pióro, Tomaszewski and Wessäly, Networks 55(3), 2010"
grid: {spacing_ghz: 100, channels: 40}
nodes:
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
links:
  - {ends: [N1, N2]}
  - {ends: [N1, N5]}
  - {ends: [N1, N6]}
  - {ends: [N1, N7]}
  - {ends: [N1, N8]}
  - {ends: [N1, N12]}
  - {ends: [N1, N13]}
  - {ends: [N1, N15]}
  - {ends: [N2, N5]}
  - {ends: [N2, N6]}
  - {ends: [N2, N12]}
  - {ends: [N2, N13]}
  - {ends: [N2, N15]}
  - {ends: [N3, N4]}
  - {ends: [N3, N6]}
  - {ends: [N3, N7]}
  - {ends: [N3, N8]}
  - {ends: [N3, N11]}
  - {ends: [N4, N7]}
  - {ends: [N4, N8]}
  - {ends: [N4, N9]}
  - {ends: [N4, N10]}
  - {ends: [N4, N11]}
  - {ends: [N5, N12]}
  - {ends: [N5, N13]}
  - {ends: [N5, N15]}
  - {ends: [N6, N7]}
  - {ends: [N6, N8]}
  - {ends: [N7, N8]}
  - {ends: [N7, N9]}
  - {ends: [N7, N10]}
  - {ends: [N7, N12]}
  - {ends: [N7, N13]}
  - {ends: [N7, N14]}
  - {ends: [N7, N15]}
  - {ends: [N9, N10]}
  - {ends: [N9, N11]}
  - {ends: [N9, N14]}
  - {ends: [N9, N15]}
  - {ends: [N9, N16]}
  - {ends: [N10, N11]}
  - {ends: [N10, N14]}
  - {ends: [N10, N15]}
  - {ends: [N12, N13]}
  - {ends: [N12, N15]}
  - {ends: [N13, N14]}
  - {ends: [N13, N15]}
  - {ends: [N14, N15]}
  - {ends: [N14, N16]}
hosts:
  h1: {at: N1}
  h2: {at: N16}
