# Chapter 4 of Martínez de Tejada (UAM, 2013): each routing and assignment, with pre-reservation and without.
# The holding time, the 3 s hold and the lack of a second try are the thesis's, and the computing time is near its mean.
# It gives no flooding delay and no loads in its text, so those are ours. The network only has the size of its own.
version: 1
title: Stolen lambdas and pre-reservation
network: europe
level: protocol
timing: {holding: 3s, computing: 50ms, flooding: 250ms}
runs: 1
traffic: {loads: [20, 100, 170, 220], requests: 4000, warm_up: 800}
algorithms:
  - {label: "aure exhaustive, held", routing: aure, assign: exhaustive, pre_reservation: 3s, crankback: 0}
  - {label: "aure most-used, held", routing: aure, assign: most-used, pre_reservation: 3s, crankback: 0}
  - {label: "aure first-fit, held", routing: aure, assign: first-fit, pre_reservation: 3s, crankback: 0}
  - {label: "aure random, held", routing: aure, assign: random, pre_reservation: 3s, crankback: 0}
  - {label: "aure least-used, held", routing: aure, assign: least-used, pre_reservation: 3s, crankback: 0}
  - {label: "fixed-alternate first-fit, held", routing: fixed-alternate, assign: first-fit, pre_reservation: 3s, crankback: 0}
  - {label: "ksp-live first-fit, held", routing: ksp-live, assign: first-fit, pre_reservation: 3s, crankback: 0}
  - {label: "aure exhaustive, not held", routing: aure, assign: exhaustive, pre_reservation: 0s, crankback: 0}
  - {label: "aure most-used, not held", routing: aure, assign: most-used, pre_reservation: 0s, crankback: 0}
  - {label: "aure first-fit, not held", routing: aure, assign: first-fit, pre_reservation: 0s, crankback: 0}
  - {label: "aure random, not held", routing: aure, assign: random, pre_reservation: 0s, crankback: 0}
  - {label: "aure least-used, not held", routing: aure, assign: least-used, pre_reservation: 0s, crankback: 0}
  - {label: "fixed-alternate first-fit, not held", routing: fixed-alternate, assign: first-fit, pre_reservation: 0s, crankback: 0}
  - {label: "ksp-live first-fit, not held", routing: ksp-live, assign: first-fit, pre_reservation: 0s, crankback: 0}
