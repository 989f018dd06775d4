# A small cell and three schedulers: a first run of a few seconds.
name: quickstart
description: Forty clients fetch one file in each epoch. As their Has sets grow, more packets can be coded.
seed: 1
epochs: 20
replications: 5

library: {files: 30, file_size: 30 MB}
macrocell: {radius: 200 m, rate: 100 Mbit/s}
femtocaches:
  count: 4
  radius: 120 m            # or: full
  cache: 15                # files each
  layout: grid             # or: random
  placement: systematic
clients: {count: 40, initial_files: 3}
requests: {model: uniform} # or: {model: zipf, exponent: 0.8}
backhaul: {latency: 10 ms, rate: 1 Mbit/s}

schedulers: [onc-broadcast, no-fc, tabu]
