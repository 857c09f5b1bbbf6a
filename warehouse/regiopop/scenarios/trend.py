"""The built-in scenario `trend`: the rules that forecast best in the back-tests."""

from collections.abc import Container

from regiopop.config.scenarios import Scenario
from regiopop.config.settings import Settings
from regiopop.support.notes import Notes

TREND = "trend"
# These keys say how a scenario is run, and make no demographic assumption.
_HOW_TO_RUN = ("uncertainty", "method", "decompose", "whole_persons")
_RULES = Scenario.model_validate({"base_rates": "history", "mortality": {"improvement": 0.01}})


def _with_options(rules: Scenario, listed: Scenario) -> Scenario:
    return rules.model_copy(update={name: getattr(listed, name) for name in _HOW_TO_RUN})


def trend(settings: Settings) -> Scenario:
    return _with_options(_RULES, settings.scenarios.get(TREND, Scenario()))


def has_trend(settings: Settings) -> bool:
    """Whether `trend` means the built-in scenario, and not one of the user's own."""
    return settings.scenarios.get(TREND, trend(settings)) == trend(settings)


def with_trend(settings: Settings, with_rates: Container[str], notes: Notes) -> Settings:
    """Give the built-in rules to a scenario `trend` that is listed without any assumptions."""
    if has_trend(settings):
        return settings
    listed = settings.scenarios[TREND]
    if listed == _with_options(Scenario(), listed) and TREND not in with_rates:
        scenarios = settings.scenarios | {TREND: trend(settings)}
        return settings.model_copy(update={"scenarios": scenarios})
    message = (
        "The scenario trend has assumptions of its own, so it is not the built-in one. To build "
        "on that, give yours another name and `extends: trend`."
    )
    notes.add("warning", "own_trend", message, scenario=TREND)
    return settings
