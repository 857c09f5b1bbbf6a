"""The built-in scenario `trend`: the rules that forecast best in the back-tests."""

from collections.abc import Container

from regiopop.notes import Notes
from regiopop.scenarios.language import Scenario
from regiopop.settings import Settings

TREND = "trend"
_RULES = Scenario.model_validate(
    {
        "mortality": {"improvement": 0.015},
        "internal_migration": {"age_damping": 0.3},
        "net_migration": {"damping": 0.4},
    }
)


def trend(settings: Settings) -> Scenario:
    listed = settings.scenarios.get(TREND, Scenario())
    return _RULES.model_copy(update={"uncertainty": listed.uncertainty})


def has_trend(settings: Settings) -> bool:
    """Whether the name is the built-in scenario's."""
    return settings.scenarios.get(TREND, trend(settings)) == trend(settings)


def with_trend(settings: Settings, with_rates: Container[str], notes: Notes) -> Settings:
    """A `trend` that states nothing but its uncertainty is the built-in one."""
    if TREND not in settings.scenarios or has_trend(settings):
        return settings
    listed = settings.scenarios[TREND]
    if listed == Scenario(uncertainty=listed.uncertainty) and TREND not in with_rates:
        return settings.model_copy(
            update={"scenarios": settings.scenarios | {TREND: trend(settings)}}
        )
    message = (
        "The scenario trend has assumptions of its own, so it is not the built-in one. To build "
        "on that, give yours another name and `extends: trend`."
    )
    notes.add("warning", "own_trend", message, scenario=TREND)
    return settings
