name: stored
description: ''
seed: 1
epochs: 3
epoch_length: 0 s
warmup: 0
replications: 2
precision: none
record: first
library: {files: 12, file_size: 30 MB}
macrocell: {radius: 100 m, position: auto, rate: 100 Mbit/s, scheduling_time: 0 s, deadline: none, max_channels: none}
femtocaches:
  count: 2
  cache: 6
  layout: {name: grid}
  placement: {name: systematic}
  refresh: none
  rate: 100 Mbit/s
clients:
  count: 9
  initial_files: 4
  layout: {name: random}
  mobility: {name: random-waypoint, speed: 10 m/s, pause: 0 s}
  storage: 5
  eviction: {name: lru}
  overhearing: none
requests: {model: uniform, probability: 1.0, repeats: false}
backhaul: {latency: 10 ms, rate: 1 Mbit/s}
faults:
  erasure: {name: independent, probability: 0.2}
  report_loss: none
  report_delay: none
  outage: {name: independent, probability: 0.2}
schedulers:
- {name: onc-broadcast}
- {name: optimal, time_limit: 10 s}
sweep:
  femtocaches.radius: [70, full]
