# D2D in lock-step and with no cap: on either kind of channel, with the radio, and with faults and movement.
epochs: 6
replications: 2
library: {files: 20}
macrocell: {radius: 120 m}
femtocaches: {count: 2, radius: 60 m, cache: 6}
clients: {count: 16, initial_files: 7, storage: 9}
requests: {probability: 0.6, queue: 2, patience: 1}
schedulers:
  - broadcast
  - separate
  - onc-broadcast
  - rate-greedy
  - max-weight
  - idnc
  - {name: tabu, moves: 200}
  - {name: tabu, moves: 200, objective: airtime, label: tabu-airtime}
  - {name: patient, moves: 500}
sweep:
  together:
    d2d: [{range: 60 m}, {range: 60 m, channel: own, rate: 40 Mbit/s}, {range: 70 m}]
    radio: [none, none, {penetration: 45 dB, link: "steps.py:in_steps"}]
    clients.mobility: [none, {speed: 8 m/s}, none]
    faults.report_loss: [none, 15%, none]
    faults.erasure: [none, 15%, none]
