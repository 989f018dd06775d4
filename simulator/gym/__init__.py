"""A Gymnasium environment in which an agent does the scheduling. It needs the extra `femtosim[gym]`."""

from simulator.gym.environment import DeliveryEnv, default_reward
from simulator.gym.slots import schedule_with

__all__ = ["DeliveryEnv", "default_reward", "schedule_with"]
