"""Small random projects in project JSON, with every term and every rule that meets one."""

from collections.abc import Iterator
from fractions import Fraction
from random import Random
from typing import Any

Json = dict[str, Any]

FAMILIES = ("red", "blue", "grey")
WEIGHTS = (0, 0.25, 0.5, 1, 1.5, 2, 3, 7)


def walk(items: list[Json]) -> Iterator[Json]:
    for item in items:
        yield item
        yield from walk(item.get("tasks", []))


def leaves(items: list[Json]) -> list[Json]:
    return [item for item in walk(items) if "tasks" not in item]


def modes_of(task: Json) -> list[Json]:
    modes: list[Json] = task.get("modes", [task])
    return modes


class Generator:
    """Draws one project. Its times are multiples of `tick`, and its amounts of `unit`."""

    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.tick = Fraction(1, self.random.choice([1, 1, 2, 10]))
        self.unit = self.random.choice([1, 1, 0.5])
        self.density = self.random.choice([0.5, 1, 1.5])
        self.machines = ["oven", "press"][: self.random.randint(1, 2)]

    def draws(self, chance: float) -> bool:
        return self.random.random() < chance * self.density

    def sometimes(self, chance: float, **keys: Any) -> Json:
        return {key: value for key, value in keys.items() if self.draws(chance)}

    def time(self, least: int, most: int) -> float:
        return float(self.tick * self.random.randint(least, most))

    def amount(self, least: int, most: int) -> float:
        return self.unit * self.random.randint(least, most)

    def windows(self) -> list[Json]:
        ticks = sorted(self.random.sample(range(12), self.random.choice([2, 4])))
        times = [float(self.tick * each) for each in ticks]
        return [{"from": a, "to": b} for a, b in zip(times[::2], times[1::2], strict=True)]

    def mode(self) -> Json:
        uses: Json = {machine: 1 for machine in self.machines if self.random.random() < 0.6}
        uses |= self.sometimes(0.6, crew=self.amount(1, 3), money=self.amount(1, 4))
        return {"duration": 0 if self.draws(0.08) else self.time(1, 3), "uses": uses}

    def stakes(self) -> Json:
        weight, early = self.random.choices(WEIGHTS, k=2)
        return (
            self.sometimes(0.6, due=self.time(0, 14), weight=weight)
            | self.sometimes(0.2, release=self.time(0, 6), earliness_weight=early)
            | self.sometimes(0.08, deadline=self.time(8, 20))
        )

    def task(self, name: str) -> Json:
        work = {"modes": [self.mode(), self.mode()]} if self.draws(0.3) else self.mode()
        return (
            {"id": name}
            | work
            | self.stakes()
            | self.sometimes(0.4, planned=self.time(0, 12))
            | self.sometimes(0.1, breaks=self.windows(), priority=self.random.randint(-1, 2))
            | self.sometimes(0.03, fixed_start=self.time(0, 8))
        )

    def machine(self) -> Json:
        """Its setups are drawn one by one, so many break the triangle inequality."""
        machine = {"capacity": 1} | self.sometimes(0.3, breaks=self.windows())
        machine |= self.sometimes(0.25, periods=[it | {"capacity": 0} for it in self.windows()])
        if self.random.random() < 0.75:
            machine["setups"] = {
                before: {it: self.time(0, 4) for it in FAMILIES if self.random.random() < 0.7}
                for before in FAMILIES
            }
            machine |= self.sometimes(0.4, initial=self.random.choice(FAMILIES))
        return machine

    def resources(self, tasks: list[Json]) -> Json:
        periods = [it | {"capacity": self.amount(0, 5)} for it in self.windows()]
        crew = self.sometimes(0.2, breaks=self.windows(), periods=periods)
        costs = [[mode["uses"].get("money", 0) for mode in modes_of(task)] for task in tasks]
        return {name: self.machine() for name in self.machines} | {
            "crew": {"capacity": self.amount(3, 5)} | crew,
            "money": {"budget": sum(map(min, costs)) + self.amount(0, 5)},
        }

    def link(self, before: Json, after: Json) -> None:
        kind = self.random.choice(["FS", "SS", "FF", "SF"]) if self.draws(0.4) else "FS"
        lag = self.time(-3, 3) if self.draws(0.4) else 0
        after.setdefault("after", []).append({"task": before["id"], "type": kind, "lag": lag})
        if self.draws(0.15):
            back = {"task": after["id"], "type": kind[::-1], "lag": -self.time(3, 8)}
            before.setdefault("after", []).append(back)

    def objective(self, project: Json) -> list[Json]:
        """Levels of the terms that something in `project` feeds."""
        items, resources = list(walk(project["tasks"])), project["resources"].values()
        used = {name for it in leaves(project["tasks"]) for m in modes_of(it) for name in m["uses"]}
        terms = ["makespan", "flow_time", *["spent:money"] * ("money" in used)]
        if any("due" in item for item in items):
            terms += ["tardiness", "tardy", "max_tardiness", "earliness"]
        terms += ["moved"] * any("planned" in item for item in items)
        terms += ["setup_time"] * any(any(it.get("setups", {}).values()) for it in resources)
        loads = [f"{t}:{r}" for t in ("peak", "squares") for r in ("crew", "oven") if r in used]
        levels: list[Json] = []
        has_an_end = "finish_by" in project
        for _ in range(self.random.choice([1, 1, 2, 3])):
            chosen = self.random.sample(terms, min(len(terms), self.random.choice([1, 1, 2, 3])))
            has_an_end |= "makespan" in chosen
            if has_an_end and loads and self.random.random() < 0.5:
                chosen = [*chosen[: 0 if self.draws(0.3) else 3], self.random.choice(loads)]
                if "finish_by" not in project and not any("makespan" in it for it in levels):
                    chosen.append("makespan")
            levels.append({term: self.random.choice([1, *WEIGHTS[1:]]) for term in chosen})
        return levels

    def project(self) -> Json:
        random = self.random
        tasks = [self.task(f"t{number}") for number in range(random.randint(2, 5))]
        # With this, the file's finest time is one tick, and no start between two ticks is tried.
        modes_of(tasks[0])[0]["duration"] = float(self.tick * random.choice([1, 3]))
        resources = self.resources(tasks)
        tables = [it.get("setups", {}) for it in resources.values()]
        named = {it for t in tables for before, row in t.items() if row for it in (before, *row)}
        for task in tasks:
            if named and random.random() < 0.85:
                task["family"] = random.choice(sorted(named))
        top = list(tasks)
        for number in range(2):
            if self.draws(0.4):
                first = random.randrange(len(top))
                inside = slice(first, first + random.randint(1, 3))
                top[inside] = [{"id": f"s{number}", "tasks": top[inside]} | self.stakes()]
        items = list(walk(top))
        for _ in range(random.randint(0, len(tasks) - 1)):
            before, after = (items[it] for it in sorted(random.sample(range(len(items)), 2)))
            if not any(item is after for item in walk([before])):
                self.link(before, after)
        project = {"resources": resources, "tasks": top}
        project |= self.sometimes(0.4, finish_by=self.time(10, 24))
        return project | {"objective": self.objective(project)}
