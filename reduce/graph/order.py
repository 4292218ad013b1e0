"""Which quantities a result depends on, and the order in which to compute them."""

from collections.abc import Iterable, Mapping, Sequence

Needs = Mapping[str, Sequence[str]]


class CycleError(ValueError):
    """Definitions that go round in a circle."""

    def __init__(self, cycle: list[str]) -> None:
        super().__init__(" -> ".join(cycle))
        self.cycle = cycle


def upstream(needs: Needs, targets: Iterable[str]) -> list[str]:
    """The targets and all that they depend on, each after its dependencies.

    A name that `needs` lacks is listed too, with nothing before it.
    """
    done: dict[str, None] = {}
    path: dict[str, None] = {}
    stack = [(name, False) for name in reversed(list(targets))]
    while stack:
        name, ready = stack.pop()
        if ready:
            done[path.popitem()[0]] = None
        elif name in path:
            chain = list(path)
            raise CycleError([*chain[chain.index(name) :], name])
        elif name not in done:
            path[name] = None
            stack.append((name, True))
            stack.extend((need, False) for need in reversed(needs.get(name, ())))
    return list(done)


def computable(needs: Needs, targets: Sequence[str]) -> list[str]:
    """The targets whose dependencies are all defined."""
    known: set[str] = set()
    for name in upstream(needs, targets):
        if name in needs and known.issuperset(needs[name]):
            known.add(name)
    return [name for name in targets if name in known]
