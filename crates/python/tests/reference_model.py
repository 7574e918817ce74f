"""Project JSON with an objective as a time-indexed CP-SAT model, which shares no code with ours."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from ortools.sat.python import cp_model
from random_projects import Json, leaves, modes_of, walk

# Each term as whole expressions, with what one of each is worth in the file's units.
Sum = list[tuple[Fraction, Any]]

# Every weight and amount of the random projects is a multiple of one over this.
FINEST = 4


class Option(NamedTuple):
    """One mode and start of a task, in ticks."""

    mode: int
    start: int
    finish: int
    uses: Json
    chosen: Any


def exact(number: float | Fraction) -> Fraction:
    return Fraction(str(number))


def fine(number: float) -> int:
    return int(exact(number) * FINEST)


class Reference:
    def __init__(self, project: Json, tick: Fraction) -> None:
        self.project, self.tick = project, tick
        self.model: Any = cp_model.CpModel()
        self.solver: Any = cp_model.CpSolver()
        self.solver.parameters.num_workers = 1
        self.solver.parameters.cp_model_presolve = False
        self.resources: Json = project["resources"]
        self.items, self.tasks = list(walk(project["tasks"])), leaves(project["tasks"])
        self.horizon = self.last_time()
        self.options = {task["id"]: self.add_options(task) for task in self.tasks}
        self.ends = {item["id"]: self.add_ends(item) for item in reversed(self.items)}
        self.add_dates_and_links()
        self.loads = {name: self.add_loads(name) for name in self.resources}
        self.setups: list[tuple[str, str, int, Any]] = []
        for name in self.resources:
            if "setups" in self.resources[name]:
                self.add_setups(name)
        names = {name for level in project["objective"] for name in level}
        self.terms = {name: self.term(*name.split(":")) for name in sorted(names)}

    def ticks(self, time: float) -> int:
        return int(exact(time) / self.tick)

    def within(self, windows: Iterable[Json]) -> set[int]:
        return {t for it in windows for t in range(self.ticks(it["from"]), self.ticks(it["to"]))}

    def last_time(self) -> int:
        """After the last date, a tick without work, setup or lag can be cut out at no cost."""
        if "finish_by" in self.project:
            return self.ticks(self.project["finish_by"])
        dates, lengths = [0], []
        for owner in [*self.items, *self.resources.values()]:
            dates += [owner.get(key, 0) for key in ("release", "fixed_start", "due", "planned")]
            dates += [it["to"] for it in owner.get("breaks", []) + owner.get("periods", [])]
            lengths += [abs(link["lag"]) for link in owner.get("after", [])]
        rows = [row for it in self.resources.values() for row in it.get("setups", {}).values()]
        for task in self.tasks:
            lengths.append(max(mode["duration"] for mode in modes_of(task)))
            lengths.append(max([0, *(row.get(task.get("family"), 0) for row in rows)]))
        return self.ticks(max(dates)) + sum(map(self.ticks, lengths))

    def add_options(self, task: Json) -> list[Option]:
        options = []
        for number, mode in enumerate(modes_of(task)):
            held = [self.resources[name] for name in mode["uses"] if mode["duration"]]
            off = self.within(it for owner in [task, *held] for it in owner.get("breaks", []))
            for start in sorted(set(range(self.horizon + 1)) - off):
                finish, left = start, self.ticks(mode["duration"])
                while left:
                    finish, left = finish + 1, left - (finish not in off)
                if finish <= self.horizon:
                    chosen = self.model.new_bool_var("")
                    options.append(Option(number, start, finish, mode["uses"], chosen))
        self.model.add_exactly_one(it.chosen for it in options)
        return options

    def extreme(self, add: Any, values: Iterable[Any]) -> Any:
        variable = self.model.new_int_var(0, 10**6, "")
        add(variable, list(values))
        return variable

    def greatest(self, values: Iterable[Any]) -> Any:
        return self.extreme(self.model.add_max_equality, values)

    def add_ends(self, item: Json) -> Json:
        inside = [self.options[task["id"]] for task in leaves([item])]
        starts = (sum(it.start * it.chosen for it in options) for options in inside)
        finishes = (sum(it.finish * it.chosen for it in options) for options in inside)
        return {
            "S": self.extreme(self.model.add_min_equality, starts),
            "F": self.greatest(finishes),
        }

    def add_dates_and_links(self) -> None:
        for item in self.items:
            own = self.ends[item["id"]]
            self.model.add(own["S"] >= self.ticks(item.get("release", 0)))
            if "fixed_start" in item:
                self.model.add(own["S"] == self.ticks(item["fixed_start"]))
            if "deadline" in item:
                self.model.add(own["F"] <= self.ticks(item["deadline"]))
            for link in item.get("after", []):
                source, target = link["type"]
                earliest = self.ends[link["task"]][source] + self.ticks(link["lag"])
                self.model.add(own[target] >= earliest)

    def capacity(self, name: str, time: int) -> int:
        resource = self.resources[name]
        periods = (it for it in resource.get("periods", []) if time in self.within([it]))
        return fine(next(periods, resource)["capacity"])

    def add_loads(self, name: str) -> list[Any]:
        """The load at each tick, or for a budget the one sum that is spent."""
        users = [it for options in self.options.values() for it in options if name in it.uses]

        def load(options: Iterable[Option], most: int) -> Any:
            variable = self.model.new_int_var(0, most, "")
            self.model.add(variable == sum(fine(it.uses[name]) * it.chosen for it in options))
            return variable

        if "budget" in self.resources[name]:
            return [load(users, fine(self.resources[name]["budget"]))]
        return [
            load((it for it in users if it.start <= time < it.finish), self.capacity(name, time))
            for time in range(self.horizon)
        ]

    def add_setups(self, name: str) -> None:
        """A circuit through the users, each arc of which needs its setup in working time."""
        resource, model = self.resources[name], self.model
        off = self.within(resource.get("breaks", []))
        works = [t not in off and self.capacity(name, t) > 0 for t in range(self.horizon)]
        # For each node: its family, and the resource's working time up to its start and its finish.
        nodes: list[tuple[str | None, Any, Any]] = [(resource.get("initial"), 0, 0)]
        arcs = [(0, 0, model.new_bool_var(""))]
        for node, task in enumerate(self.tasks, 1):
            on = [it for it in self.options[task["id"]] if name in it.uses and it.start < it.finish]
            start = self.greatest([sum(sum(works[: it.start]) * it.chosen for it in on)])
            finish = self.greatest([sum(sum(works[: it.finish]) * it.chosen for it in on)])
            nodes.append((task.get("family"), start, finish))
            is_absent = model.new_bool_var("")
            model.add_exactly_one([is_absent, *(it.chosen for it in on)])
            model.add_implication(arcs[0][2], is_absent)
            arcs += [(node, node, is_absent), (node, 0, model.new_bool_var(""))]
        for before, (family, _, free) in enumerate(nodes):
            for after, task in enumerate(self.tasks, 1):
                if before != after:
                    time = self.ticks(resource["setups"].get(family, {}).get(nodes[after][0], 0))
                    arcs.append((before, after, follows := model.new_bool_var("")))
                    model.add(nodes[after][1] >= free + time).only_enforce_if(follows)
                    self.setups.append((task["id"], name, time, follows))
        model.add_circuit(arcs)

    def term(self, name: str, resource: str = "") -> Sum:
        tick, unit = self.tick, Fraction(1, FINEST)

        def weight(item: Json) -> Fraction:
            return exact(item.get("weight", 1))

        def past(item: Json, end: str, key: str) -> Any:
            return self.ends[item["id"]][end] - self.ticks(item.get(key, 0))

        def square(load: Any) -> Any:
            return self.extreme(self.model.add_multiplication_equality, [load, load])

        dated = [(item, past(item, "F", "due")) for item in self.items if "due" in item]
        match name:
            case "makespan":
                return [(tick, self.greatest(it["F"] for it in self.ends.values()))]
            case "tardiness":
                return [(weight(it) * tick, self.greatest([0, late])) for it, late in dated]
            case "tardy":
                least = self.model.add_min_equality
                return [
                    (weight(it), self.extreme(least, [1, self.greatest([0, late])]))
                    for it, late in dated
                ]
            case "max_tardiness":
                weighted = (int(weight(it) * FINEST) * late for it, late in dated)
                return [(tick / FINEST, self.greatest([0, *weighted]))]
            case "earliness":
                return [
                    (
                        exact(it.get("earliness_weight", weight(it))) * tick,
                        self.greatest([0, -late]),
                    )
                    for it, late in dated
                ]
            case "flow_time":
                return [
                    (weight(it) * tick, past(it, "F", "release")) for it in self.project["tasks"]
                ]
            case "setup_time":
                return [(time * tick, follows) for _, _, time, follows in self.setups]
            case "moved":
                moves = [(it, past(it, "S", "planned")) for it in self.tasks if "planned" in it]
                return [(weight(it) * tick, self.greatest([move, -move])) for it, move in moves]
            case "spent" | "peak":
                return [(unit, self.greatest(self.loads[resource]))]
            case "squares":
                return [(unit**2 * tick, square(load)) for load in self.loads[resource]]
        raise ValueError(name)

    def solve(self, model: Any) -> bool:
        status = self.solver.solve(model)
        assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        return bool(status == cp_model.OPTIMAL)

    def value(self, parts: Sum) -> float:
        return float(sum(worth * self.solver.value(it) for worth, it in parts))

    def optimum(self) -> list[float] | None:
        """The least value of each level in turn, unless there is no schedule."""
        model, values = self.model.clone(), []
        for level in self.project["objective"]:
            parts = [(exact(level[t]) * worth, it) for t in level for worth, it in self.terms[t]]
            scale = math.lcm(*(worth.denominator for worth, _ in parts))
            cost = sum(int(worth * scale) * it for worth, it in parts)
            model.minimize(cost)
            if not self.solve(model):
                return None
            values.append(self.value(parts))
            model.add(cost <= self.solver.value(cost))
        return values

    def accepts(self, schedule: Iterable[Any]) -> bool:
        """Whether these tasks of a result keep every rule. If so, they are the last solution."""
        model = self.model.clone()
        for task in schedule:
            place = ((task.mode or 1) - 1, self.ticks(task.start), self.ticks(task.finish))
            model.add_bool_or([it.chosen for it in self.options[task.id] if it[:3] == place])
        return self.solve(model)

    def last_schedule(self) -> list[Json]:
        return [
            {"id": task, "mode": it.mode + 1, "start": float(it.start * self.tick)}
            for task, options in self.options.items()
            for it in options
            if self.solver.value(it.chosen)
        ]

    def last_setups(self) -> dict[tuple[str, str], float]:
        made = (it for it in self.setups if it[2] and self.solver.value(it[3]))
        return {(task, resource): float(time * self.tick) for task, resource, time, _ in made}
