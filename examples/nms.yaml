# A management system. It is told where the daemons are, and shows what they report.
# Check it with "nms check --config nms.yaml".
version: 1
api:
  listen: 127.0.0.1:7700
  token: {file: /etc/lightloom/token}
# node_token: {file: /etc/lightloom/node-token}   # where the nodes have another
events: /var/lib/lightloom/events

pce: 192.0.2.10:4189
pce_api: 192.0.2.10:7701
nodes:
  - {address: 192.0.2.1:7701, lat: 41.39, lon: 2.17}
  - {address: 192.0.2.2:7701}
