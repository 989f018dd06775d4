# The paper's heuristic against its exact scheme in the small network, with full and limited coverage.
epochs: 1
replications: 500
record: none

library: {files: 10}
macrocell: {radius: 60 m}
femtocaches: {count: 2, cache: 7}
clients: {initial_files: 1}

schedulers: [no-fc, gvs-ggc, onc-broadcast, onc-broadcast-exact, optimal]
sweep:
  together:  # the paper does not say where the femtocaches stand, so limited coverage has two layouts
    femtocaches.radius: [full, 50 m, 50 m]
    femtocaches.layout: [grid, grid, random]
  clients.count: {from: 5, to: 30, step: 5}
