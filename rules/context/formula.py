"""How a module names the rules whose formulas it holds."""

from collections.abc import Callable, Iterable
from functools import partial

from rules.context.context import Context, Formula
from rules.context.deltas import Deltas

LevelFormula = Callable[[Context, int], Deltas]


class Formulas(dict[str, Formula]):
    def add(self, name: str, *, only_open: bool = False) -> Callable[[Formula], Formula]:
        """Decorate a rule's formula. With `only_open`, it leaves drums alone and recordings as they are."""

        def register(formula: Formula) -> Formula:
            self[name] = partial(_if_open, formula) if only_open else formula
            return formula

        return register

    def add_levels(self, name: str, levels: Iterable[int]) -> Callable[[LevelFormula], LevelFormula]:
        """Decorate a formula that is one rule for each phrase level, named NAME-LEVEL."""

        def register(formula: LevelFormula) -> LevelFormula:
            self.update({f"{name}-{level}": partial(_at_level, formula, level) for level in levels})
            return formula

        return register


def _if_open(formula: Formula, context: Context) -> Deltas:
    return formula(context) if context.is_open else Deltas()


def _at_level(formula: LevelFormula, level: int, context: Context) -> Deltas:
    return formula(context, level)
