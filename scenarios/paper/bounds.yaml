# The network in the paper's figure of the bounds on GVS-GGC, for a growing number of clients.
epochs: 1
replications: 100
record: none

library: {files: 50}
femtocaches: {count: 5, cache: 25, radius: full}
clients: {initial_files: 10}

schedulers: [gvs-ggc, onc-broadcast, optimal]
sweep:
  clients.count: [20, 40, 60, 80, 100, 125, 150, 200, 250, 300, 400]
