# A path computation element that learns the network as an OSPF neighbour.
# Check it with "pce check --config pce.yaml".
version: 1
name: pce
router_id: 10.255.0.100
grid: {spacing_ghz: 100, channels: 8}
control:
  - {interface: eth4, network: broadcast, priority: 0}   # never the designated router

listen: ":4189"                  # PCEP
announce: 10.255.0.100           # the address at which the nodes are told to find it

api:                             # for the NMS
  listen: ":7701"
  token: {file: /etc/lightloom/token}
