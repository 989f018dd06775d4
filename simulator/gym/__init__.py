"""A Gymnasium environment in which an agent does the scheduling. It needs the extra `femtosim[gym]`."""

from simulator.gym.draft import schedule_with
from simulator.gym.environment import DeliveryEnv, default_reward

__all__ = ["DeliveryEnv", "default_reward", "schedule_with"]
