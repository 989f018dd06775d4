# The paper's small network: 2 femtocaches and 10 files, with limited and full coverage.
name: small-network
description: One epoch in the paper's small network, for a growing number of clients.
epochs: 1
replications: 100

library: {files: 10}
macrocell: {radius: 60 m}
femtocaches: {count: 2, cache: 7, layout: grid, placement: systematic}
clients: {initial_files: 1}

schedulers: [no-fc, gvs-ggc, onc-broadcast, optimal]
sweep:
  femtocaches.radius: [50 m, full]
  clients.count: {from: 5, to: 30, step: 5}
