# Real time: with no cap, with one, with the radio and fading, and with requests that expire.
lockstep: false
epoch_length: 0.5 s
epochs: 30 s
warmup: 5 s
replications: 2
library: {files: 30, file_size: 20 MB}
macrocell: {radius: 200 m}
femtocaches: {count: 3, radius: 110 m, cache: 10, rate: 60 Mbit/s}
clients: {count: 12, initial_files: 10, storage: 12}
requests: {model: zipf, interval: 10 s, queue: unlimited}
schedulers: [unicast, onc-broadcast, {name: max-weight, objective: airtime, exponent: 0.5}]
sweep:
  together:
    macrocell.max_channels: [none, 2, 2, 1]
    radio: [none, none, {fading: rayleigh, link: "steps.py:in_steps"}, none]
    requests.queue: [unlimited, 1, unlimited, 3]
    requests.patience: [0, 0, 0, 3 s]
    requests.expire: [false, false, false, true]
