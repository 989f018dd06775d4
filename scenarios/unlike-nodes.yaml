# Phones and laptops, under small and large femtocaches.
name: unlike-nodes
description: The large network with two classes of client and two of femtocache.
epochs: 60
warmup: 45
replications: 5

clients:
  classes:
    - {name: phone, share: 0.8, storage: 5}
    - {name: laptop, share: 0.2, storage: 50, requests: {model: zipf, exponent: 1.2}}
femtocaches:
  classes:
    - {name: small, count: 24, radius: 60 m, cache: 20}
    - {name: large, count: 8, radius: 150 m, cache: 80}

schedulers: [onc-broadcast, tabu]
