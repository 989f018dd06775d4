# How much load does the cell carry, if 95% of the requests must be served within two minutes?
name: capacity
description: The large network in real time, with real link rates and four MBS channels.
lockstep: false
epoch_length: 1 s
epochs: 10 min                   # only the first length to try
warmup: auto
record: none
radio: true

macrocell: {max_channels: 4}
clients: {initial_files: 30, storage: 30, eviction: fifo}
requests: {queue: unlimited}     # so that waiting does not lower the load

schedulers:
  - unicast
  - onc-broadcast
  - {name: quickest, coding: false, label: quickest uncoded}
  - quickest
find:
  most: requests.load            # requests a second, from all 150 clients
  between: [0.1, 3]
  at_most: {latency_p95: 2 min}
  within: 25%
