name: stored
description: ''
seed: 1
epochs: 20
epoch_length: 1 s
lockstep: false
warmup: 4
replications: 2
precision: none
record: first
library:
  files: 8
  file_size: 30 MB
  pieces: 2
  sizes: {name: equal}
macrocell:
  radius: 100 m
  position: [0.0, 0.0]
  rate: 100 Mbit/s
  scheduling_time: 0 s
  deadline: none
  max_channels: 1
  popularity: known
femtocaches:
  count: 2
  radius: 50 m
  cache: 3
  layout: {name: grid}
  placement: {name: systematic}
  refresh: none
  rate: 100 Mbit/s
  classes: []
clients:
  count: 8
  initial_files: 3
  placement: {name: popular}
  layout: {name: random}
  mobility: {name: file, path: ../tracks.csv, skip_lines: 0, skip_empty: false}
  storage: none
  eviction: {name: lru}
  overhearing: none
  erasure: none
  helps: true
  classes: []
requests: {model: uniform, probability: 1.0, repeats: false, queue: 2, patience: 0, expire: false, initial: 0, interval: 5
    s}
backhaul: {latency: 10 ms, rate: 1 Mbit/s}
faults: {erasure: none, report_loss: none, report_delay: none, outage: none}
radio: none
d2d: {range: 70 m, channel: shared, rate: 100 Mbit/s}
schedulers:
- {name: onc-broadcast}
- {name: idnc}
control: false
measures: []
headline: auto
