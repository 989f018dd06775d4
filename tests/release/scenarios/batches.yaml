# The two classic batches on one channel: a lossy frame, and coded caching.
replications: 2
library: {files: 4, pieces: 6}
femtocaches: {count: 0}
macrocell: {max_channels: 1}
clients: {count: 4, initial_files: 2, overhearing: always}
schedulers: [idnc, {name: max-weight, coding: false}, {name: patient, moves: 500}]
sweep:
  together:
    requests: [{initial: all}, {model: distinct, initial: 1, probability: 0, patience: 100}]
    clients.placement: [random, centralised]
    clients.erasure: [20%, none]
