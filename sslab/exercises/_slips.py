"""What a wrong answer's numbers say about its slip. A rule speaks only if it fits every case."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, combinations, product
from typing import Any

import numpy as np

from .._checks import Array
from ._results import Result, agree, brief, close, size, told_apart
from ._trial import Case, Trial, hushed

_LOG_2PI = np.log(2 * np.pi)
_FACTORS = {"2": 2, "4": 4, "100": 100, "2π": 2 * np.pi, "√(2π)": np.sqrt(2 * np.pi),
            "log 10": np.log(10)}  # fmt: skip
_OFFSETS = {"log 2π": _LOG_2PI, "½ log 2π": _LOG_2PI / 2, "2": 2, "½": 0.5}
_TIMES: list[tuple[str, Any]] = [
    ("is {} times the right one", np.divide),
    ("must be multiplied by {}", np.multiply),
    ("is −{} times the right one", lambda given, x: -given / x),
    ("must be multiplied by −{}", lambda given, x: -given * x),
]
_PLUS: list[tuple[str, Any]] = [("is too large by {}", np.subtract), ("is too small by {}", np.add)]

# What to say, and how the right result would turn into the student's.
_Rule = tuple[str, Callable[[Array], Any]]
_OF_VALUES: list[_Rule] = [
    ("has the right size and the wrong sign.", np.negative),
    ("has lost its sign.", np.abs),
    ("is the square root of the right one. Is it an s.d. where a variance belongs?", np.sqrt),
    ("is the square of the right one. Is it a variance where an s.d. belongs?", np.square),
    ("is the reciprocal of the right one: a fraction is upside down.", lambda x: 1 / x),
    ("is 1 minus the right one: you have the other share, or the other tail.", lambda x: 1 - x),
    ("is the exponential of the right one: a logarithm is missing.", np.exp),
    ("is the logarithm of the right one: undo it with an exponential.", np.log),
    ("has the right values in reverse order.", lambda x: x[::-1]),
    ("is the transpose of the right one.", np.transpose),
    ("is the running total of the right one.", np.cumsum),
    ("holds the steps between the right values: add them up.", lambda x: np.diff(x, prepend=0)),
    ("lacks the first value, and is otherwise right.", lambda x: x[1:]),
    (
        "lacks the last value, and is otherwise right. A range stops before its end.",
        lambda x: x[:-1],
    ),
    ("leaves out the missing steps. Keep a NaN in their place.", lambda x: x[~np.isnan(x)]),
    ("is only the last of the right values. Keep one for each step.", lambda x: x[-1]),
    ("is only the first of the right values. Is the return inside the loop?", lambda x: x[0]),
    ("is the sum of the right values. Return each of them.", np.sum),
    ("is only the diagonal of the right matrix.", np.diagonal),
]
# What to say, and how the student's result would turn into the right one.
_OF_EXTRAS: list[_Rule] = [
    ("has one value too many at the start, and is otherwise right.", lambda x: x[1:]),
    ("has one value too many at the end, and is otherwise right.", lambda x: x[:-1]),
    ("is right but for its NaNs. Leave those steps out.", lambda x: x[~np.isnan(x)]),
    ("holds the right terms, which have still to be summed.", np.sum),
    ("holds the right terms, which have still to be averaged.", np.mean),
    (
        "is a matrix whose rows sum to the right values. Is there a * for an @, or a sum missing?",
        lambda x: x.sum(axis=1),
    ),
    ("holds the right answer first, and then more. Return that alone.", lambda x: x[0]),
    ("holds the right answer last, after more. Return that alone.", lambda x: x[-1]),
    ("is in the right proportions, but does not sum to 1.", lambda x: x / x.sum()),
]
# What to say of an argument, and what the student has used in its place.
_OF_ARGUMENTS: list[_Rule] = [
    ("{} were left out, or zero.", lambda x: 0 * x),
    ("{} were left out, or 1.", lambda x: 0 * x + 1),
    ("{} had the opposite sign.", np.negative),
    ("{} were squared. Is a variance being used as an s.d.?", np.square),
    ("{} were under a square root. Is an s.d. being used as a variance?", np.sqrt),
    ("{} were 1 more.", lambda x: x + 1),
    ("{} were 1 less.", lambda x: x - 1),
    ("{0} were 1 − {0}.", lambda x: 1 - x),
    ("{0} were 1 / {0}.", lambda x: 1 / x),
    ("{} were transposed.", np.transpose),
    ("{} ran backwards.", lambda x: x[::-1]),
    ("{} lacked its first value.", lambda x: x[1:]),
    ("{} lacked its last value.", lambda x: x[:-1]),
    ("{} had its mean taken off.", lambda x: x - x.mean()),
]


def slip(trial: Trial, given: Sequence[Result]) -> str:
    """A sentence or two on how the results relate to the right ones, or none."""
    parts = [
        _Part(name, [g[k] for g in given], [r[k] for r in trial.right], trial)
        for k, name in enumerate(trial.names)
    ]
    with hushed():
        for one, other in combinations(parts, 2):
            if one.matches(one.given, other.right) and one.matches(other.given, one.right):
                return f"You have swapped {one.name} and {other.name}."
        wrong = [part for part in parts if not part.matches(part.given, part.right)]
        # With a wide tolerance or a NaN, some of the many rules would fit by accident.
        if trial.tolerance > 1e-3 or any(part.is_broken() for part in wrong):
            return _sentences(wrong, _Part.extras) or _sentences(wrong, _Part.symptoms)
        return (
            _sentences(wrong, _Part.relations)
            or next(_misused_arguments(trial, given), "")
            or _sentences(wrong, _Part.symptoms)
        )


def _sentences(parts: Sequence["_Part"], rules: Callable[["_Part"], Iterator[str]]) -> str:
    found = ((part.name, next(rules(part), "")) for part in parts)
    return " ".join(f"{_capital(name)} {words}" for name, words in found if words)


@dataclass
class _Part:
    """One of the things asked for, in every case."""

    name: str
    given: list[Array]
    right: list[Array]
    trial: Trial

    def matches(self, these: Any, those: Any) -> bool:
        """Whether two runs of arrays agree. They may be lazy, and fail where no rule applies."""
        try:
            return all(close(a, b, self.trial.tolerance) for a, b in zip(these, those, strict=True))
        except (ValueError, IndexError, TypeError):
            return False

    def is_broken(self) -> bool:
        """Whether it has a NaN or an infinity where the right result has none."""
        return any(np.sum(~np.isfinite(g)) > np.sum(~np.isfinite(r)) for g, r in self._pairs())

    def extras(self) -> Iterator[str]:
        """Ways in which the right result lies inside this one."""
        return (w for w, rule in _OF_EXTRAS if self.matches(map(rule, self.given), self.right))

    def relations(self) -> Iterator[str]:
        """Exact relations to the right result, the plainest first."""
        yield from (w for w, rule in _OF_VALUES if self.matches(self.given, map(rule, self.right)))
        yield from self.extras()
        if any(g.shape != r.shape for g, r in self._pairs()):
            return
        if all(r.ndim == 1 and r.size > 2 for r in self.right):
            if self.matches((g[1:] for g in self.given), (r[:-1] for r in self.right)):
                yield "is one step late: each value belongs to the step before."
            if self.matches((g[:-1] for g in self.given), (r[1:] for r in self.right)):
                yield "is one step early: each value belongs to the step after."
        yield from self._named_amounts()

    def symptoms(self) -> Iterator[str]:
        """What is amiss, short of an exact relation."""
        for given, right in self._pairs():
            if given.shape != right.shape:
                yield f"has the wrong {'length' if given.ndim == right.ndim == 1 else 'shape'}."
                return
            if np.any(np.isnan(given) & ~np.isnan(right)):
                yield (
                    "holds NaN. That comes from arithmetic on a missing value, from 0 / 0 or ∞ / ∞ "
                    "(exp may underflow or overflow), or from a negative number's root or log."
                )
            elif np.any(np.isinf(given) & ~np.isinf(right)):
                yield "is infinite. Look for a division by zero, log(0), or an overflow in exp."
        if self.matches(self.given[1:], self.given[:-1]):
            yield "is the same whatever the arguments."
        if all(g.ndim == 1 and g.size > 2 and np.ptp(g) == 0 for g in self.given):
            yield "has the same value at every position."
        for undo, words in (np.divide, "a factor"), (np.subtract, "an amount"):
            amounts = [np.nanmedian(undo(g, r)) for g, r in self._pairs()]
            if self.matches(map(undo, self.given, amounts), self.right) and all(
                r.size > 2 for r in self.right
            ):
                yield f"has the right pattern, but is out by {words} that is the same throughout."
        for end, rest in ("first", np.s_[1:]), ("last", np.s_[:-1]):
            if all(r.ndim == 1 and r.size > 2 for r in self.right) and self.matches(
                (g[rest] for g in self.given), (r[rest] for r in self.right)
            ):
                yield f"is wrong in its {end} value alone. Check that end of the loop."

    def _named_amounts(self) -> Iterator[str]:
        each = [
            _quantities(case, {n: r for n, r in zip(self.trial.names, right, strict=True)
                               if n != self.name})
            for case, right in zip(self.trial.cases, self.trial.right, strict=True)
        ]  # fmt: skip
        named = {name: [case[name] for case in each] for name in each[0]}
        for measure, constants, ways in (
            (np.divide, _FACTORS, _TIMES),
            (np.subtract, _OFFSETS, _PLUS),
        ):
            usual = abs(np.nanmedian(np.hstack([measure(g, r).ravel() for g, r in self._pairs()])))
            amounts = chain(
                ((c, [x] * len(each)) for c, x in constants.items()),
                named.items(),
                ((f"{c} × {q}", [constants[c] * x for x in named[q]])
                 for c, q in product(constants, named)),
                [(brief(usual), [usual] * len(each))],
            )  # fmt: skip
            for (amount, values), (words, undo) in product(amounts, ways):
                if self.matches(map(undo, self.given, values), self.right):
                    where = ", where n is the length of the data" * bool(
                        re.search(r"\bn\b", amount)
                    )
                    yield f"{words.format(amount)}{where}."

    def _pairs(self) -> Iterator[tuple[Array, Array]]:
        return zip(self.given, self.right, strict=True)


def _quantities(case: Case, results: dict[str, Array]) -> dict[str, Any]:
    """The amounts by which a slip might put a case out, given its other right results."""
    found: dict[str, Any] = {}
    arrays = {name: x for name, x in case.items() if isinstance(x, np.ndarray) and x.ndim}
    if arrays:
        n = np.float64(len(next(iter(arrays.values()))))
        found = {"n": n, "(n − 1)": n - 1, "√n": np.sqrt(n), "n / (n − 1)": n / (n - 1),
                 "√(n / (n − 1))": np.sqrt(n / (n - 1)),
                 "(n − 1) / (n − 2)": (n - 1) / (n - 2)}  # fmt: skip
    known: Case = case | {n: r.item() for n, r in results.items() if not r.ndim}
    for name, x in known.items():
        if name in arrays:
            found |= {name: x, f"{name}[0]": x[0], f"{name}[-1]": x[-1],
                      f"the mean of {name}": x.mean(), f"the sum of {name}": x.sum()}  # fmt: skip
        elif isinstance(x, int | float):
            found |= {name: x, f"{name}²": x**2, f"√{name}": np.sqrt(x), f"(1 − {name})": 1 - x,
                      f"(1 − {name}²)": 1 - x**2}  # fmt: skip
    return found


def _misused_arguments(trial: Trial, given: Sequence[Result]) -> Iterator[str]:
    first = trial.cases[0]

    def explains(changes: dict[str, tuple[str, Callable[[Array], Any]]]) -> bool:
        """Whether the solution gives these results when some arguments are made from others."""

        def changed(*arguments: Any) -> Any:
            case = dict(zip(first, arguments, strict=True))
            return trial.solve(**case | {to: f(case[name]) for to, (name, f) in changes.items()})

        return trial.gives(changed, given)

    for a, b in combinations(first, 2):
        alike = np.ndim(first[a]) == np.ndim(first[b])
        if alike and explains({a: (b, lambda x: x), b: (a, lambda x: x)}):
            yield f"Your function has {a} and {b} in each other's place."
    for (words, rule), name in product(_OF_ARGUMENTS, first):
        if explains({name: (name, rule)}):
            yield f"Your numbers are what would come if {words.format(name)}"


def first_difference(trial: Trial, given: Sequence[Result], at: int) -> str:
    """Where a case first goes wrong, and what was right until then."""
    parts = list(zip(trial.names, given[at], trial.right[at], strict=True))
    wrong = [(name, g, r) for name, g, r in parts if not close(g, r, trial.tolerance)]
    good = [name for name, g, r in parts if close(g, r, trial.tolerance)]
    but = f"{' and '.join(good)} {'are' if len(good) > 1 else 'is'} right, but " * bool(good)
    name, g, r = wrong[0]
    opening = f"In {trial.quoted(trial.cases[at])}, {but}{name}"
    if g.shape != r.shape:
        return f"{opening} should be {size(r)}, not {size(g)}."
    flat = np.flatnonzero(~agree(g, r, trial.tolerance))[0]
    place = np.unravel_index(flat, r.shape)
    if r.ndim:
        index = f"[{', '.join(map(str, place))}]"
        opening += f" is right until {index}, where it" if flat else f" at {index}"
    right, yours = told_apart(r.flat[flat], g.flat[flat])
    return f"{opening} should be {right}, not {yours}."


def when_right(trial: Trial, given: Sequence[Result]) -> str:
    """What sets apart the cases that came out right, if there are any."""
    passed = [trial.same(g, r) for g, r in zip(given, trial.right, strict=True)]
    if not any(passed):
        return ""
    for name in trial.cases[0]:
        values = [case[name] for case in trial.cases]
        if isinstance(values[0], np.ndarray):
            if [not np.isnan(x).any() for x in values] == passed:
                return f"It is right when {name} has no gaps."
        elif special := [s for s in (0, 1) if [x == s for x in values] == passed]:
            return f"It is right when {name} is {special[0]}, so look at how {name} enters."
    return f"It is right in {sum(passed)} of the {len(passed)} cases."


def _capital(name: str) -> str:
    return "Your" + name[3:] if name.startswith("the ") else f"Your {name}"
