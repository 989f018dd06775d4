# A trace in order, over sites from a file, with explicit caches.
replications: 2
library: {files: 12}
requests: {model: trace, path: requests.csv}
femtocaches:
  layout: {name: file, path: sites.csv, id: site}
  radius: 90 m
  placement: {name: explicit, files: [[v1, v2, v3], [v1, v4, v5], [v2, v6]]}
clients: {storage: 5}
faults: {erasure: 10%}
schedulers: [separate, onc-broadcast]
