# How fast do MBS channels fall as Has sets grow from empty to full?
name: side-info-growth
description: The large network, from empty Has sets until every client holds the whole library.
epochs: 100
replications: 10

library: {files: 100}
macrocell: {radius: 350 m}
femtocaches: {count: 32, radius: 100 m, cache: 50}
clients: {count: 150, initial_files: 0}

schedulers: [no-fc, broadcast, gvs-ggc, onc-broadcast, tabu]
