# Movement, drift and every fault. A log that goes stale is kept apart from the cap, which has points of its own.
epochs: 25
replications: 2
epoch_length: 5 s
library: {files: 20, file_size: 10 MB}
macrocell: {radius: 120 m, scheduling_time: 3 ms}
femtocaches: {count: 4, radius: 70 m, placement: greedy, refresh: 4, rate: 40 Mbit/s}
clients: {count: 18, storage: 9, initial_files: 8, mobility: {speed: 4 m/s, pause: 6 s}, overhearing: true}
requests: {model: drift, new_files: 0.5, probability: 0.8}
backhaul: {rate: 200 kbit/s}
faults:
  erasure: {name: gilbert-elliott, to_bad: 0.1}
  outage: 15%
schedulers: [gvs-ggc, {name: tabu, moves: 200}]
sweep:
  together:
    faults.report_loss: [20%, none, 10%, none, none]
    faults.report_delay: [none, 50 ms, 3 s, none, none]
    macrocell.deadline: [none, 80 ms, 2 s, 5 ms, none]
    macrocell.max_channels: [none, none, none, 4, 2]
