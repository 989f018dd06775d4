# Finite storage, repeated requests and overhearing.
epochs: 15
replications: 2
library: {files: 20}
macrocell: {radius: 120 m}
femtocaches: {count: 3, radius: 80 m, layout: random}
clients: {count: 15, initial_files: 4, storage: 6, layout: clustered}
requests: {model: zipf, exponent: 1, probability: 0.7, repeats: true}
schedulers: [onc-broadcast, broadcast]
sweep:
  together:
    clients.eviction: [lru, lfu, fifo, random]
    clients.overhearing: [decodable, random, none, decodable]
    femtocaches.placement: [greedy, most-popular, random, systematic]
