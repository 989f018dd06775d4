# What does it save to let requests wait?
name: patience
description: The large network under a steady load, with requests that may wait for some epochs.
epochs: 120
warmup: 20
replications: 5

clients: {initial_files: 30, storage: 30, eviction: fifo}
requests:
  probability: 0.3         # that a client asks in an epoch
  queue: unlimited         # so that waiting does not lower the load

schedulers: [max-weight, tabu, patient]
sweep:
  requests.patience: [0, 1, 2, 4, 8]
