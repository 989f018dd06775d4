# How does latency rise with the load?
name: latency-load
description: The large network in real time, with real link rates and four MBS channels, under a rising load.
lockstep: false
epoch_length: 1 s
epochs: 1 h
warmup: 15 min
replications: 6
record: none
headline: latency_p95            # a few clients ask faster than their links deliver, so the mean never settles
radio: true

macrocell: {max_channels: 4}
clients: {initial_files: 30, storage: 30, eviction: fifo}
requests: {queue: unlimited}     # so that waiting does not lower the load

schedulers: [unicast, onc-broadcast, quickest]
# The 150 clients make 0.1, 0.25, 0.5 and 1 requests a second. The higher loads are too much for the first schedulers:
# their throughput then falls short of the load, and their latency only says how long the run was.
sweep:
  requests.interval: [1500 s, 600 s, 300 s, 150 s]
