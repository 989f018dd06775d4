# Femtocaches that cache on demand: how many hits does each policy get, and how many bits does it fetch for them?
name: on-demand
description: The cell of the femtocaching example, whose femtocaches start with random files and then cache on demand.
epochs: 250
warmup: 150                # lazy is slow to settle
replications: 5
record: none

library: {files: 100}
macrocell: {radius: 350 m}
femtocaches: {count: 32, radius: 100 m, layout: random, cache: 10, placement: random, eviction: lru}
clients: {count: 150, storage: 0}
requests: {model: zipf, exponent: 0.8}

headline: hit_ratio
schedulers: [broadcast]    # the hit ratio is the same under any
sweep:
  femtocaches:
    - {placement: random}
    - {placement: most-popular}
    - {placement: greedy}
    - {caching: all}
    - {caching: one}
    - {caching: lazy}
