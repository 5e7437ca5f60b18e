# A controller that drives a ROADM. As it stands, that is the one of emulator.yaml.
version: 1
name: Barcelona
router_id: 10.255.0.1
grid: {spacing_ghz: 50, channels: 16}

device:
  address: 127.0.0.1:8300        # port 830 unless given
  user: admin
  password: {env: DEVICE_PASSWORD}
  # host_key: SHA256:...         # "occ device probe" shows it, for you to check
  # transponder_hook: [/usr/local/bin/tune]
  spare: [{port: SRG1-PP2}]      # for lightpaths that name no client

# No Test message gets through a ROADM, so each fibre names its far end. A
# neighbour with no device names this end in the same way, with "no_test: true".
fibres:
  - {id: 1, port: DEG1, km: 35, expect: {router_id: 10.255.0.2, port: 1}}
  - {id: 2, port: DEG2, km: 65, expect: {router_id: 10.255.0.3, port: 2}}

clients:
  - {id: 101, name: camera, port: SRG1-PP1}

control:
  - {interface: eth1, network: broadcast}
