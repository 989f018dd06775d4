# Every default, and so the paper's large network.
epochs: 4
replications: 2
schedulers: [onc-broadcast, tabu]
