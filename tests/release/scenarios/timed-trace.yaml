# A trace by the clock, in which some clients have several rows in a window.
replications: 2
requests: {model: trace, path: requests.csv, epochs_by: time, window: 1 min}
macrocell: {radius: 150 m}
femtocaches: {count: 3, placement: most-popular, cache: 4}
schedulers: [no-fc, onc-broadcast]
