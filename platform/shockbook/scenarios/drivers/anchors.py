"""What each anchor gives to the implied factors."""

from shockbook.components.context import Context
from shockbook.components.generator import Generator
from shockbook.market import Shocks
from shockbook.scenarios.version import Version
from shockbook.units import Shock


def anchors_alone(version: Version, context: Context) -> dict[str, Shocks]:
    """The generator's shocks for each anchor on its own, with the other anchors held at zero.

    A conditional mean is linear in the anchors, so these add up to it. Empty for a generator that does
    not take its anchors as `anchors: {factor: shock}`.
    """
    given = version.params.get("anchors")
    if not isinstance(given, dict) or set(given) != set(version.anchors):
        return {}
    try:
        still = {id: f"0{Shock.parse(shock).unit}" for id, shock in given.items()}
    except ValueError:
        return {}
    recorded, alone = version.recipe.components[0], {}
    for id, shock in given.items():
        params = {**version.params, "anchors": {**still, id: shock}}
        generator = context.registry.bind(Generator, recorded.name, params, prefer=recorded.plugin)
        alone[id] = generator(context).shocks
    return alone
