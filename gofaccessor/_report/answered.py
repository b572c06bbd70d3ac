"""A part with its verdicts, and with its estimates once they are wanted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._advice.statuses import about_statuses
from .._engine import Finding
from .estimates import Estimates, estimate_part
from .model import Checks, Levels, check_model, led_by_separate_fits, rejected_models
from .part import Part
from .verdicts import Verdicts


@dataclass
class Answered:
    part: Part
    verdicts: Verdicts

    @cached_property
    def checks(self) -> Checks:
        return check_model(self.part, self.verdicts)

    @cached_property
    def with_rejected_model(self) -> Part | None:
        """The samples whose common shape or trend is rejected, if there are any."""
        is_rejected = np.isin(self.part.samples, rejected_models(self.checks.rows))
        return self.part.take(is_rejected) if is_rejected.any() else None

    @cached_property
    def levels(self) -> Levels:
        assert self.with_rejected_model
        return Levels.fitted(self.with_rejected_model)

    @cached_property
    def estimates(self) -> Estimates:
        found = estimate_part(self.part, self.verdicts)
        if not (found.findings and self.with_rejected_model):
            return found
        estimation = found.findings[0].request.estimation
        assert estimation
        rows = led_by_separate_fits(
            found.rows, self.with_rejected_model, self.levels, estimation.places
        )
        return found._replace(rows=rows)

    @property
    def notes_on_tests(self) -> list[str]:
        """The warnings on the families that were tried first."""
        return self._notes(self.part.findings[self.part.first_round])

    @property
    def notes_on_estimates(self) -> list[str]:
        return self._notes(self.estimates.findings)

    def _notes(self, findings: list[Finding]) -> list[str]:
        return [*about_statuses(findings, self.part.data.name_sample, self.part.call.quiet)]
