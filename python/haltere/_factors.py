"""Your own variables and factors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Floats
from ._core import InputError
from ._states import state_from

if TYPE_CHECKING:
    from ._core import _State

FactorFunction: TypeAlias = Callable[..., ArrayLike]
Loss: TypeAlias = str | tuple[str, float] | None
_Matrix: TypeAlias = tuple[int, list[float]]

KINDS = ("vector", "rotation", "pose")
_LOSSES = ("none", "huber", "cauchy")


@dataclass(frozen=True, eq=False)
class Variable:
    """An unknown of your own, from Odometry.add_variable."""

    name: str
    _index: int


def choice(name: str, given: object, choices: Sequence[str]) -> int:
    if given not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {given!r}")
    return choices.index(given)


def loss_values(loss: Loss) -> tuple[int, float]:
    kind, sigmas = loss if isinstance(loss, (tuple, list)) else (loss or "none", 3.0)
    return choice("loss", kind, _LOSSES), float(sigmas)


def vector(name: str, given: ArrayLike | None) -> list[float]:
    try:
        array = np.asarray(() if given is None else given, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers: {error}") from None
    return list(array.ravel().tolist())


class FactorTable:
    """Holds each factor's functions for as long as the library needs them."""

    def __init__(self) -> None:
        self._functions: dict[int, tuple[FactorFunction, FactorFunction]] = {}
        self._numbers = count()

    def add(self, residual: FactorFunction, jacobian: FactorFunction | None) -> int:
        number = next(self._numbers)
        self._functions[number] = residual, jacobian or residual
        return number

    def release(self, number: int) -> None:
        del self._functions[number]

    def _call(
        self, function: FactorFunction, states: list["_State"], variables: list[list[float]]
    ) -> Floats:
        result = function(*map(state_from, states), *map(np.array, variables))
        return np.asarray(result, dtype=np.float64)

    def residual(
        self, number: int, states: list["_State"], variables: list[list[float]]
    ) -> _Matrix:
        values = self._call(self._functions[number][0], states, variables).ravel()
        return len(values), values.tolist()

    def jacobian(
        self, number: int, states: list["_State"], variables: list[list[float]]
    ) -> _Matrix:
        matrix = np.atleast_2d(self._call(self._functions[number][1], states, variables))
        return len(matrix), matrix.ravel(order="F").tolist()
