# How much load does the cell carry, if 95% of the requests must be served within two minutes?
name: capacity
description: The large network in real time, with real link rates and four MBS channels, through a busy spell of 20 minutes.
lockstep: false
epoch_length: 1 s
# Near its capacity, the slowest clients' queues take hours to fill, so these runs are marked unsettled.
# For the lower load that the cell carries for ever, set warmup: auto, which takes far longer.
epochs: 20 min
warmup: 5 min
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
  between: [0.05, 3.5]
  at_most: {latency_p95: 2 min}
  within: 35%                    # a rough answer, soon
precision: {max_replications: 40}
