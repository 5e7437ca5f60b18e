# Fifteen nodes for neighbour discovery: N1, N6 and N15 have four neighbours, and the rest two.
# The thesis's text gives each node's degree; the links here are one network that has those degrees.
version: 1
name: lmp15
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
  N11: {}
  N12: {}
  N13: {}
  N14: {}
  N15: {}
links:
  - {ends: [N1, N2], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N2, N3], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N3, N6], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N1, N4], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N4, N5], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N5, N6], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N6, N7], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N7, N8], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N8, N15], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N6, N9], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N9, N10], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N10, N15], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N15, N11], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N11, N12], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N12, N1], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N15, N13], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N13, N14], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
  - {ends: [N14, N1], km: 50, attenuation_db_per_km: 0.2, pmd_ps_per_sqrt_km: 0.1, control_channel: 7}
