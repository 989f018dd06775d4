# The paper's large network, 32 femtocaches, 100 files and 150 clients, over 60 epochs.
name: large-network
description: The paper's large network, followed from its first epoch while side information grows.
seed: 1
epochs: 60
replications: 10

library: {files: 100, file_size: 30 MB}
macrocell: {radius: 350 m, rate: 100 Mbit/s}
femtocaches:
  count: 32
  radius: 100 m
  cache: 50
  layout: grid
  placement: systematic
  rate: 100 Mbit/s
clients: {count: 150, initial_files: 10}
requests: {model: uniform}
backhaul: {latency: 10 ms, rate: 1 Mbit/s}

schedulers: [gvs-ggc, onc-broadcast, {name: tabu, moves: 20000}]
