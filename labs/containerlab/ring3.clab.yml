# The lab ring3, written by "lab export containerlab". Lightloom's docs/containers.md is its manual.
#
#   sudo containerlab deploy -t ring3.clab.yml
#   docker exec clab-ring3-nms nms health --ready --wait 30s
#   sudo containerlab destroy -t ring3.clab.yml --cleanup
#   docker volume rm clab-ring3-state
name: ring3

mgmt:
  network: clab-ring3 # its own, since members find each other by name
  ipv4-subnet: auto
  external-access: false

topology:
  defaults:
    kind: linux
    image: ${LIGHTLOOM_IMAGE:=lightloom}
    image-pull-policy: Never
    cmd: lab member run
    dns: {servers: [127.0.0.1]} # the name of a member that is not up yet is sought nowhere else
    env:
      LIGHTLOOM_FILE: ring3
      LIGHTLOOM_WIRES: given
      LIGHTLOOM_SERVER: http://127.0.0.1:7700
      LIGHTLOOM_TOKEN_FILE: /var/lib/lightloom/token # made at the first start
    sysctls: {
      net.ipv4.ip_forward: "1", net.ipv4.conf.all.rp_filter: "0", net.ipv4.conf.default.rp_filter: "0",
      net.ipv4.ip_unprivileged_port_start: "0", net.ipv4.igmp_link_local_mcast_reports: "0",
      net.ipv6.conf.default.disable_ipv6: "1"}
    healthcheck: {test: [CMD, lab, member, health], interval: 5, timeout: 10, retries: 3, start-period: 30}
  nodes:
    pce:
      env: {LIGHTLOOM_MEMBER: pce}
      aliases: [pce.lab.internal]
      volumes: ["clab-ring3-state:/var/lib/lightloom"]
    nms:
      env: {LIGHTLOOM_MEMBER: nms}
      aliases: [nms.lab.internal]
      volumes: ["clab-ring3-state:/var/lib/lightloom"]
      ports: ["127.0.0.1:${LIGHTLOOM_PORT:=7700}:7700"]
    a:
      env: {LIGHTLOOM_MEMBER: a}
      aliases: [a.lab.internal]
      volumes: ["clab-ring3-state:/var/lib/lightloom"]
    b:
      env: {LIGHTLOOM_MEMBER: b}
      aliases: [b.lab.internal]
      volumes: ["clab-ring3-state:/var/lib/lightloom"]
    c:
      env: {LIGHTLOOM_MEMBER: c}
      aliases: [c.lab.internal]
      volumes: ["clab-ring3-state:/var/lib/lightloom"]
    h1:
      env: {LIGHTLOOM_MEMBER: h1}
      aliases: [h1.lab.internal]
    h2:
      env: {LIGHTLOOM_MEMBER: h2}
      aliases: [h2.lab.internal]
  links:
    - {endpoints: ["a:client1", "h1:light0"], mtu: 1500}
    - {endpoints: ["c:client1", "h2:light0"], mtu: 1500}
    - {endpoints: ["a:fibre1", "b:fibre1"], mtu: 1520}
    - {endpoints: ["a:ctl1", "b:ctl1"], mtu: 1500}
    - {endpoints: ["b:fibre2", "c:fibre1"], mtu: 1520}
    - {endpoints: ["b:ctl2", "c:ctl1"], mtu: 1500}
    - {endpoints: ["c:fibre2", "a:fibre2"], mtu: 1520}
    - {endpoints: ["c:ctl2", "a:ctl2"], mtu: 1500}
    - {endpoints: ["a:pce0", "pce:ctl1"], mtu: 1500}
    - {endpoints: ["b:pce0", "pce:ctl2"], mtu: 1500}
