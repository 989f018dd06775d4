# A cell that is small enough to train an agent on in minutes.
name: learning
description: Eight clients, one femtocache, and requests that may wait two epochs.
epochs: 50
warmup: 5
replications: 20

library: {files: 10}
macrocell: {radius: 100 m}
femtocaches: {count: 1, radius: 70 m, cache: 5}
clients: {count: 8, initial_files: 5, storage: 5, eviction: fifo}
requests: {probability: 0.5, queue: unlimited, patience: 2}

schedulers: [tabu, patient]
