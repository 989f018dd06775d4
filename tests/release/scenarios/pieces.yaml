# Files in pieces, in lock-step: of unlike sizes, held in part, replaced, and asked for by clients that give up.
epochs: 20
warmup: 4
replications: 2
library: {files: 10, pieces: 3}
macrocell: {radius: 100 m}
femtocaches: {count: 2, radius: 60 m, cache: 3, placement: most-popular, refresh: 5}
clients: {count: 8, initial_files: 3, storage: 4}
requests: {probability: 0.3, queue: 2, patience: 4}
schedulers: [onc-broadcast, max-weight]
sweep:
  together:
    library.sizes: [equal, log-normal, equal, equal]
    clients.placement: [popular, popular, decentralised, popular]
    requests.model: [zipf, zipf, uniform, drift]
    requests.expire: [false, false, true, false]
    macrocell.max_channels: [none, none, 2, none]
