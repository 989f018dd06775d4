# Where does finite client storage level off the fall in MBS channels?
name: finite-storage
description: The large network with room for only part of the library at each client.
epochs: 150
warmup: 100                # the summary shows the level once storage is full
replications: 10

library: {files: 100}
macrocell: {radius: 350 m}
femtocaches: {count: 32, radius: 100 m, cache: 50}
clients: {count: 150, initial_files: 0, eviction: lru}

schedulers: [no-fc, onc-broadcast]
sweep:
  clients.storage: [10, 20, 30, 40, 50, 60, 70, 80, 90]
