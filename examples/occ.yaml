# A controller on a Linux machine with ordinary interfaces. It holds the node's
# own identity and ports; LMP and OSPF find out the rest.
# Check it with "occ check --config occ.yaml".
version: 1
name: Barcelona
router_id: 10.255.0.1            # put on lo; the neighbours reach the node here
grid: {spacing_ghz: 100, channels: 8}   # the same on every node and on the PCE
add_drop: 4                      # the clients' ports among them

# Each fibre is an interface of its own, with an MTU of 1520 or more.
fibres:
  - {id: 1, interface: eth1, km: 35}
  # Behind a switch or a media converter, the carrier says nothing of the far end.
  - {id: 2, interface: eth2, km: 35, srlg: [7], heartbeat: true}

# All that comes in on a client's interface goes into its lightpath.
clients:
  - {id: 101, name: camera, interface: eth3}

# LMP, OSPF and RSVP run here. An interface keeps the address that it has, and is
# unnumbered without one. Naming a fibre's interface puts control in the fibre.
control:
  - {interface: eth4, network: broadcast}

# pce: 192.0.2.10:4189           # not needed where the PCE announces itself in OSPF

api:                             # for the NMS
  listen: ":7701"
  token: {file: /etc/lightloom/token}   # openssl rand -hex 32

store: /var/lib/lightloom/occ.db # the lightpaths that start here outlast a restart
