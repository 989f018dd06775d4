# Maddah-Ali and Niesen's coded caching, centralised and decentralised.
# Their load, in files, is mbs_load times the 5 clients.
name: coded-caching
description: Five clients hold a share of every file, and each asks for another file.
replications: 3
library: {files: 5, pieces: 60}
femtocaches: {count: 0}
macrocell: {max_channels: 1}                # one shared link
clients: {count: 5, initial_files: 2, placement: centralised}
requests: {model: distinct, initial: 1, probability: 0, queue: unlimited, patience: 1000}
headline: mbs_load
schedulers: [unicast, patient]
sweep:
  clients.initial_files: [1, 2, 3, 4]       # the memory
  clients.placement: [centralised, decentralised]
