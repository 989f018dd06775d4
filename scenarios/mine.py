"""A scheduler to start from: the hardest clients first, each on the first channel that suits it."""

from simulator import Instance, Schedule


def schedule(instance: Instance) -> Schedule:
    femtocaches: dict[int, list[int]] = {femtocache: [] for femtocache in instance.femtocaches}
    mbs: list[list[int]] = []
    for client in sorted(instance.clients, key=lambda client: -instance.conflicts[client].sum()):
        free = [group for femtocache, group in femtocaches.items() if instance.can_serve[femtocache, client]]
        for group in mbs + free:
            if not instance.conflicts[client, group].any():
                group.append(client)
                break
        else:
            mbs.append([client])
    return Schedule.from_groups(instance, femtocaches, mbs)
