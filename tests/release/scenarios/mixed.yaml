# Real time with helpers, pieces, classes, overhearing, movement and every fault at once.
lockstep: false
epoch_length: 0.5 s
epochs: 25 s
warmup: 4 s
replications: 2
library: {files: 14, file_size: 20 MB, pieces: 2}
macrocell: {radius: 110 m, scheduling_time: 5 ms}
femtocaches: {count: 3, radius: 60 m, cache: 4, rate: 50 Mbit/s}
clients:
  count: 12
  initial_files: 5
  overhearing: always
  mobility: {speed: 5 m/s}
  classes:
    - {name: phone, share: 0.5, storage: 6}
    - {name: laptop, share: 0.5, helps: false, requests: {patience: 4 s, expire: true}}
requests: {interval: 5 s, queue: 3}
d2d: {range: 50 m, rate: 70 Mbit/s}
faults: {erasure: 10%}
schedulers: [gvs-ggc, idnc]
sweep:
  together:
    macrocell.max_channels: [none, 1, none]
    macrocell.deadline: [none, none, 100 ms]
    faults.report_delay: [none, none, 60 ms]
    faults.report_loss: [none, none, 10%]
    faults.outage: [none, none, 10%]
