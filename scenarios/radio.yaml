# How much of the paper's gain is left with real link rates?
name: radio
description: One epoch of the large network, where each packet goes at the rate of its slowest listener.
epochs: 1
replications: 30
radio: true

schedulers:
  - no-fc
  - broadcast
  - onc-broadcast
  - rate-greedy
  - tabu
  - {name: tabu, objective: airtime, label: tabu on airtime}
sweep:
  clients.initial_files: [0, 10, 20, 30, 50, 70]
