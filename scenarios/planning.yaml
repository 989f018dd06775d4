# How few femtocaches keep the MBS within 28 channels, in 95% of the epochs?
name: planning
description: The large network in a steady state, in which each of 150 clients asks in half of the epochs.
epochs: 40                       # only the first length to try
warmup: auto
record: none

femtocaches: {radius: 100 m, layout: even}    # so that a larger count only adds sites
clients: {initial_files: 30, storage: 30, eviction: fifo}
requests: {probability: 0.5}

schedulers: [broadcast, onc-broadcast, {name: tabu, moves: 2000}]
find:
  least: femtocaches.count
  between: [0, 100]
  at_most: {mbs_channels_p95: 28}
