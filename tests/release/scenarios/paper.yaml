# The paper's model under every heuristic, until every client holds the library.
epochs: 30
replications: 3
warmup: 2
library: {files: 16}
macrocell: {radius: 150 m}
femtocaches: {count: 4, radius: 90 m}
clients: {count: 24, initial_files: 3}
schedulers: [no-fc, broadcast, separate, gvs-ggc, onc-broadcast, {name: tabu, moves: 500}]
