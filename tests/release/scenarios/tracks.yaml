# Clients that follow tracks, and so come and go: in lock-step, and in real time with pieces and helpers.
replications: 2
epoch_length: 2.5 s
library: {files: 12}
macrocell: {radius: 100 m, position: [0, 0], max_channels: 1}
femtocaches: {count: 2, radius: 50 m, cache: 4}
clients: {initial_files: 4, mobility: {name: file, path: tracks.csv}}
requests: {probability: 0.3, queue: 2}
schedulers: [max-weight]
sweep:
  together:
    lockstep: [true, false]
    library.pieces: [1, 2]
    macrocell.rate: [100 Mbit/s, 30 Mbit/s]
    d2d: [none, {range: 60 m}]
