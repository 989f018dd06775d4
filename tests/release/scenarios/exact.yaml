# The exact schedulers, on instances with one optimum, so that it does not matter how the solver breaks ties.
epochs: 1
replications: 4
library: {files: 10}
femtocaches: {count: 0}
clients: {count: 12, initial_files: 0}
schedulers: [optimal, onc-broadcast-exact]
