name: stored
description: ''
seed: 1
epochs: 4
epoch_length: 0 s
lockstep: true
warmup: 0
replications: 2
precision: none
record: first
library:
  files: 12
  file_size: 30 MB
  pieces: 1
  sizes: {name: equal}
macrocell: {radius: 100 m, position: auto, rate: 100 Mbit/s, scheduling_time: 0 s, deadline: none, max_channels: none, popularity: known,
  half_life: none}
femtocaches:
  count: 2
  cache: 6
  layout: {name: grid}
  placement: {name: systematic}
  refresh: none
  rate: 100 Mbit/s
  caching: none
  eviction: {name: lru}
  fetch_rate: none
  classes: []
clients:
  count: 9
  initial_files: 4
  placement: {name: popular}
  layout: {name: random}
  mobility: none
  storage: none
  eviction: {name: lru}
  overhearing: none
  erasure: none
  helps: true
  classes:
  - {name: phone, share: 0.6, storage: 5}
  - {name: laptop, share: 0.4}
requests: {model: uniform, probability: 1.0, repeats: false, queue: 3, patience: 1, expire: false, initial: 0}
backhaul: {latency: 10 ms, rate: 1 Mbit/s}
faults:
  erasure: {name: independent, probability: 0.2}
  report_loss: none
  report_delay: none
  outage: none
radio:
  bandwidth: 10 MHz
  noise_figure: 9 dB
  penetration: 20 dB
  fading: {name: rayleigh}
  link: {name: shannon, efficiency: 0.6, max: 4.4, min_snr: -10 dB}
  macrocell:
    power: 46 dBm
    gain: 0 dB
    path_loss: {name: macro}
    shadowing: {name: log-normal, spread: 8 dB, distance: 50 m}
  femtocaches:
    power: 30 dBm
    gain: 0 dB
    path_loss: {name: pico}
    shadowing: {name: log-normal, spread: 10 dB, distance: 50 m}
  d2d:
    power: 23 dBm
    gain: 0 dB
    path_loss: {name: pico}
    shadowing: {name: log-normal, spread: 10 dB, distance: 50 m}
d2d: none
schedulers:
- {name: onc-broadcast}
- {name: patient, moves: 50000, objective: channels, margin: 0}
control: false
measures: []
headline: auto
find: none
sweep:
  femtocaches.radius:
  - 70
  - 'full'
