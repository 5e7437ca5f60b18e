# Ten nodes for neighbour discovery: N1 and N6 have four neighbours, and the rest two.
# The thesis's text gives each node's degree; the links here are one network that has those degrees.
version: 1
name: lmp10
source: "Limeira dos Santos, thesis on LMP, 2012, section 4"
grid: {channels: 8}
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
links:
  - {ends: [N1, N2], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N2, N3], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N3, N6], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N1, N4], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N4, N5], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N5, N6], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N1, N7], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N7, N8], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N8, N6], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N1, N9], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N9, N10], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N10, N6], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
