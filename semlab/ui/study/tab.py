"""The Study tab: true values on the left, and on the right what studies of them would find."""

from dataclasses import replace
from typing import Any

import panel as pn

from semlab import study
from semlab.data.dataset import Dataset
from semlab.errors import SemlabError
from semlab.exports.catalogue import Written
from semlab.exports.spreadsheets import as_workbook
from semlab.ui.files.desk import Desk
from semlab.ui.files.plans import weighable_plan
from semlab.ui.form import Form
from semlab.ui.sampling import Sampling
from semlab.ui.study import plans
from semlab.ui.study.results import described
from semlab.ui.tabs import FormTab

_FRAME_SECONDS = 0.5
_MOST_VALUES = 400


class StudyTab(FormTab):
    def __init__(self, sampling: Sampling, desk: Desk) -> None:
        super().__init__(sampling)
        self._desk = desk
        self.design: study.Design | None = None
        self._about: Any = None  # what the design was asked
        self._places: dict[str, int] = {}
        self._parameter = ""
        self.inputs = Form(width=305, sizing_mode="stretch_height", margin=0)
        self.inputs.on_message(self._receive)
        sampling.clock.on_close(self._stop)

    def __panel__(self) -> pn.Row:
        return pn.Row(self.inputs, self.form, sizing_mode="stretch_both")

    def _act(self, action: str, message: dict[str, Any]) -> None:
        workspace, draft, fields = self._workspace, self._workspace.draft, message.get("fields", {})
        if action == "value":
            workspace.edit(plans.with_value(draft, message["column"], fields["typed"]))
        elif action == "choose":
            workspace.edit(plans.with_fields(draft, fields))
        elif action == "defaults":
            workspace.edit(plans.with_choices(draft, values={}))
        elif action == "estimates" and (fit := self._sampling.current_fit):
            workspace.edit(plans.with_fit(draft, fit))
        elif action == "simulate":
            self._simulate()
        elif action == "start":
            self._start()
        elif action == "stop":
            self._stop()
        elif action == "parameter":
            self._parameter = fields["parameter"]
        elif action == "save" and (design := self.design):
            self._desk.download("design_analysis.xlsx", lambda: Written(_workbook(design)))

    def _simulate(self) -> None:
        """Each press gives another sample."""
        draft = self._workspace.draft
        chosen = plans.choices(draft)
        number = chosen.get("samples", 0) + 1
        frame = plans.population(draft).simulate(chosen["n"], draft.settings["seed"] + number)
        in_order = frame[
            [item for item in draft.items if item in frame]
        ]  # so that the rows stay put
        dataset = Dataset(f"Simulated sample {number}", in_order)
        self._workspace.keep_own_data()
        self._workspace.edit(replace(plans.with_choices(draft, samples=number), dataset=dataset))
        self._workspace.notice = (
            "These data are simulated, and Chains and Estimates show the truth. Undo brings back "
            "the data that you had."
        )

    def _start(self) -> None:
        self._stop()
        workspace, draft = self._workspace, self._workspace.draft
        chosen, (plan, left_out) = plans.choices(draft), weighable_plan(workspace)
        if left_out:
            raise SemlabError(f"Mend or delete the theory first. {left_out[0]}")
        theories = plan.stated_theories
        self.design = study.design(
            plans.population(draft),
            chosen["sizes"],
            chosen["replications"],
            theories={theory.name: theory.text for theory in theories},
            weights={theory.name: theory.weight for theory in theories},
            standardized=draft.theories_standardized,
            prob=workspace.prob,
            wait=False,
            **draft.settings,
        )
        self._places = {theory.name: draft.theories.index(theory) for theory in theories}
        self._about, self._answer = self._subject(), None
        self._animate(self._is_over, _FRAME_SECONDS)

    def _stop(self) -> None:
        if self.design is not None:
            self.design._work.cancel.set()

    def _is_over(self) -> bool:
        assert self.design is not None
        done = self.design.done
        if done and self.design._work.error is not None:
            self._refusal = f"The study failed. {self.design._work.error}"
        return done

    def _subject(self) -> Any:
        draft, chosen = self._workspace.draft, plans.choices(self._workspace.draft)
        truth = [chosen[key] for key in ("values", "categories", "missing")]
        return draft.syntax, draft.ordered, draft.residuals, draft.priors, draft.theories, truth

    def _question(self) -> Any:
        return self.design and (self.design, self._parameter, self._frames)

    def _work(self, question: Any) -> Any:
        places = self._places
        return lambda: described(question[0], question[1], places)

    def _show(self) -> None:
        draft, fault = self._workspace.draft, ""
        try:
            population = plans.population(draft)
        except SemlabError as error:
            population, fault = None, str(error)
        try:
            values = (population or plans.population(plans.with_choices(draft, values={}))).values
        except SemlabError:
            values = None
        self.inputs.show(
            "study_inputs.html",
            chosen=plans.choices(draft),
            values=[] if values is None else list(values.items())[:_MOST_VALUES],
            standardized=population.truth(True) if population else {},
            fault=fault,
            ordinal=bool(draft.ordered),
            fitted=self._sampling.current_fit is not None,
            running=self.design is not None and not self.design.done,
        )
        self.form.show(
            "study_results.html",
            answer=self._answer,
            started=self.design is not None,
            outdated=self.design is not None and self._about != self._subject(),
            errors=[self._refusal, fault if fault != self._refusal else ""],
            has_theories=any(theory.text.strip() for theory in draft.theories),
        )


def _workbook(design: study.Design) -> bytes:
    return as_workbook(
        {
            "Wins": design.wins.reset_index(),
            "Estimates": design.estimates.reset_index(),
            "Replications": design.replications,
            "True values": design._work.protocol.population.values.reset_index(),
        }
    )
