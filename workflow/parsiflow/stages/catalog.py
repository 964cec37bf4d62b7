"""The stages, found in `stages/declared/`. Subcommands, config keys, rules and docs follow."""

from importlib import import_module
from pkgutil import iter_modules

from parsiflow.stages import declared
from parsiflow.stages.declaration import Stage, Step


def _declared() -> list[Stage]:
    names = (f"{declared.__name__}.{module.name}" for module in iter_modules(declared.__path__))
    return sorted((import_module(name).STAGE for name in names), key=lambda stage: stage.order)


STAGES = {stage.name: stage for stage in _declared()}
# All that has a rule: each stage, after its own steps.
STEPS: dict[str, Step] = {
    step.name: step for stage in STAGES.values() for step in (*stage.steps, stage)
}
