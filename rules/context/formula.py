"""How a module names the rules whose formulas it holds."""

from collections.abc import Callable
from functools import partial

from rules.context.context import Context, Formula
from rules.context.deltas import Deltas


class Formulas(dict[str, Formula]):
    def add(self, name: str, *, only_open: bool = False) -> Callable[[Formula], Formula]:
        """Decorate a rule's formula. With `only_open`, it leaves drums alone and recordings as they are."""

        def register(formula: Formula) -> Formula:
            self[name] = partial(_if_open, formula) if only_open else formula
            return formula

        return register


def _if_open(formula: Formula, context: Context) -> Deltas:
    return formula(context) if context.is_open else Deltas()
