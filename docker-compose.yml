# The lab ring3, written by "lab export compose". Lightloom's docs/containers.md is its manual.
#
#   docker compose up -d
#   docker compose exec nms nms health --ready --wait 30s
#   docker compose exec nms nms show links
#   docker compose down --volumes

x-environment: &environment
  LIGHTLOOM_FILE: ring3
  LIGHTLOOM_SERVER: http://127.0.0.1:7700
  LIGHTLOOM_TOKEN_FILE: /var/lib/lightloom/token # made at the first start

x-health: &health {interval: 5s, timeout: 10s, retries: 3, start_period: 30s}

x-member: &member
  image: ${LIGHTLOOM_IMAGE:-lightloom}
  pull_policy: never
  command: [lab, member, run]
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  dns: [127.0.0.1] # the name of a member that is not up yet is sought nowhere else
  depends_on: [pce] # which builds the image
  volumes: ["state:/var/lib/lightloom"]
  healthcheck: {<<: *health, test: [CMD, lab, member, health]}

x-node: &node
  <<: *member
  # The last is for eBPF. Docker 20.10 does not know the narrower BPF; with 23 or later, set LIGHTLOOM_BPF=BPF.
  cap_add: [NET_ADMIN, NET_RAW, "${LIGHTLOOM_BPF:-SYS_ADMIN}"]
  sysctls: &sysctls {
      net.ipv4.ip_forward: "1", net.ipv4.conf.all.rp_filter: "0", net.ipv4.conf.default.rp_filter: "0",
      net.ipv4.ip_unprivileged_port_start: "0", net.ipv4.igmp_link_local_mcast_reports: "0",
      net.ipv6.conf.default.disable_ipv6: "1"}
  healthcheck: {<<: *health, test: [CMD, occ, show, status]}

x-pce: &pce
  <<: *member
  cap_add: [NET_ADMIN, NET_RAW]
  sysctls: *sysctls

x-nms: &nms
  <<: *member
  cap_add: [NET_RAW] # for "lab member capture"
  healthcheck: {<<: *health, test: [CMD, nms, health]}

x-host: &host
  <<: *member
  volumes: []
  cap_add: [NET_ADMIN, NET_RAW]
  sysctls: {net.ipv6.conf.default.disable_ipv6: "1"}
  extra_hosts:
    - "h1:198.18.0.1"
    - "h2:198.18.0.2"

services:
  pce:
    <<: *pce
    environment: {<<: *environment, LIGHTLOOM_MEMBER: pce}
    networks: {lab: {aliases: [pce.lab.internal]}}
    build: ${LIGHTLOOM_SOURCE:-.}
    depends_on: []
  nms:
    <<: *nms
    environment: {<<: *environment, LIGHTLOOM_MEMBER: nms}
    networks: {lab: {aliases: [nms.lab.internal]}, published: {}}
    ports: ["127.0.0.1:${LIGHTLOOM_PORT:-7700}:7700"]
  a:
    <<: *node
    environment: {<<: *environment, LIGHTLOOM_MEMBER: a}
    networks: {lab: {aliases: [a.lab.internal]}}
  b:
    <<: *node
    environment: {<<: *environment, LIGHTLOOM_MEMBER: b}
    networks: {lab: {aliases: [b.lab.internal]}}
  c:
    <<: *node
    environment: {<<: *environment, LIGHTLOOM_MEMBER: c}
    networks: {lab: {aliases: [c.lab.internal]}}
  h1:
    <<: *host
    environment: {<<: *environment, LIGHTLOOM_MEMBER: h1}
    networks: {lab: {aliases: [h1.lab.internal]}}
  h2:
    <<: *host
    environment: {<<: *environment, LIGHTLOOM_MEMBER: h2}
    networks: {lab: {aliases: [h2.lab.internal]}}

networks:
  lab:
    internal: true
    driver_opts: {com.docker.network.driver.mtu: "1600"} # a full-size frame in a VXLAN is not fragmented
  published: {}

volumes:
  state: {}
