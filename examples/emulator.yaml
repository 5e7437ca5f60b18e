# An emulated ROADM on loopback, for "occ device emulate". It needs no root. Its
# ports have no interfaces here, so they are dark and carry nothing.
version: 1
model: openroadm                 # or openconfig, or polatis
listen: 127.0.0.1:8300
user: admin
password: {env: DEVICE_PASSWORD}
host_key: emulator.key           # made if it is missing
switching_time: 100ms
ports:
  - {id: 1, kind: line, span_loss_db: 8}     # DEG1
  - {id: 2, kind: line, span_loss_db: 14}    # DEG2
  - {id: 101, kind: add-drop}                # SRG1-PP1
  - {id: 102, kind: add-drop}                # SRG1-PP2
