"""Train MaskablePPO on scenarios/learning.yaml, and judge it beside others: python -m benchmarks.train_agent [STEPS]

It needs sb3-contrib, which brings PyTorch, so it is not among the other benchmarks.
"""

import sys
import time

import numpy as np
import torch
from sb3_contrib import MaskablePPO

import simulator
from benchmarks.measure import Row, print_table
from simulator.gym import DeliveryEnv, schedule_with
from simulator.scenario.shipped import shipped_file


def main(steps: int) -> None:
    torch.set_num_threads(1)
    env, start = DeliveryEnv(shipped_file("learning")), time.process_time()
    model = MaskablePPO(
        "MultiInputPolicy", env, n_steps=1024, batch_size=256, n_epochs=5, learning_rate=1e-3, gamma=0.97, seed=0
    )
    model.learn(steps)
    minutes = (time.process_time() - start) / 60

    def at_random(instance, view, rng):
        return schedule_with(lambda observation, mask: rng.choice(np.flatnonzero(mask)), view, env.slots)

    trained = env.scheduler(lambda seen, mask: model.predict(seen, action_masks=mask, deterministic=True)[0])
    summary = simulator.run(env.scenario, schedulers=[at_random, trained, "tabu", "patient"]).summary
    rows = [
        Row(
            row.scheduler,
            f"{row.channels_per_file:.3f} [{row.channels_per_file_ci_low:.3f}, {row.channels_per_file_ci_high:.3f}] "
            f"channels per file, {row.late_share:.1%} late, wait {row.wait:.2f}",
        )
        for row in summary.itertuples()
    ]
    print_table(f"After {steps:,} steps, {minutes:.1f} CPU minutes", rows)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200_000)
