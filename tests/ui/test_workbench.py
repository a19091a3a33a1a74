"""The window without a browser: the tests send the grid's messages and tick the clock."""

import re
import time
from dataclasses import replace

import numpy as np
import pytest

import semlab
from semlab.sampler.runner import Ending
from semlab.ui import freeing
from semlab.ui.live_plots import TRACE_POINTS
from semlab.ui.markup import explained


def test_the_window_gives_the_librarys_numbers(visitor, fitted):
    visitor.sampling.run()
    assert visitor.settle().startswith("Converged: R-hat 1.00")
    assert visitor.grid.estimates["8,2"][0] == pytest.approx(fitted.draws("speed=~x9").mean())
    visitor.workspace.standardized = True
    marker = fitted.draws("visual=~x1", standardized=True).mean()
    assert visitor.grid.estimates["0,0"][0] == pytest.approx(marker)
    assert len(visitor.bench.tabs["Chains"].plots.traces.data["sweep"]) <= TRACE_POINTS


def test_an_edit_during_a_run_replaces_the_run(visitor):
    visitor.sampling.speed = 3
    visitor.sampling.run()
    first = visitor.sampling.runner
    visitor.do("free", cells=[[8, 0]])
    visitor.sampling.speed = 0
    assert visitor.settle().startswith("Converged")
    assert first.ending == Ending.STOPPED
    assert "visual=~x9" in visitor.sampling.fit.summary().index
    assert visitor.workspace.plotted[0] == "visual=~x9"


def test_without_refitting_results_go_stale_and_undo_brings_them_back(visitor):
    visitor.sampling.run()
    visitor.settle()
    runner, visitor.sampling.refit = visitor.sampling.runner, False
    visitor.do("clear", cells=[[1, 0]])
    assert "Press Run" in visitor.settle()
    assert visitor.grid.stale
    visitor.do("undo")
    assert visitor.settle().startswith("Converged")
    assert not visitor.grid.stale
    assert visitor.sampling.runner is runner


def test_a_comment_does_not_refit(visitor):
    visitor.sampling.run()
    runner = visitor.sampling.runner
    visitor.type(visitor.workspace.draft.text + "  # fast")
    assert visitor.sampling.runner is runner


def test_step_pause_resume_and_stop(visitor):
    sampling = visitor.sampling
    for sweep in (1, 2):
        sampling.step()
        assert visitor.settle() == f"Paused in warm-up: sweep {sweep} of 500"
    assert list(visitor.bench.tabs["Chains"].plots.traces.data["sweep"]) == [0, 1, 2]
    runner, sampling.speed = sampling.runner, 3
    sampling.run()
    assert sampling.runner is runner
    assert not runner.paused
    sampling.stop()
    assert visitor.settle().startswith("Stopped in warm-up")


def test_undo_and_redo_cover_every_edit(visitor):
    visitor.sampling.refit = False
    edits = [
        lambda: visitor.do("add_factor"),
        lambda: visitor.do("free", cells=[[0, 3], [3, 3]]),
        lambda: visitor.do("rename_factor", column=3, text="my factor"),
        lambda: visitor.do("fix", cells=[[3, 3]], text="-.5"),
        lambda: visitor.do("marker", cells=[[1, 0]]),
        lambda: visitor.do("remove_factor", column=1),
        lambda: visitor.workspace.edit(
            visitor.workspace.draft.with_items(["x1", "x2", "x4", "id"])
        ),
        lambda: visitor.type("f =~"),
        lambda: visitor.workspace.open_example("bfi"),
    ]
    drafts = [visitor.workspace.draft]
    for edit in edits:
        edit()
        drafts.append(visitor.workspace.draft)
    assert drafts[7].syntax == "visual =~ x2 + x1\n`my factor` =~ x1 + -0.5*x4"
    assert drafts[7].items == ["id", "x1", "x2", "x4"]
    for action, expected in [("undo", drafts[-2::-1]), ("redo", drafts[1:])]:
        for draft in expected:
            visitor.do(action)
            assert visitor.workspace.draft is draft


@pytest.mark.parametrize(
    ("action", "details", "reason"),
    [
        ("fix", {"cells": [[1, 0]], "text": "half"}, "not a number"),
        ("rename_factor", {"column": 0, "text": "speed"}, "belongs to another"),
        ("rename_factor", {"column": 0, "text": " "}, "needs a name"),
        ("plot", {"cells": [[0, 0]]}, "Only a free cell"),
    ],
)
def test_a_refused_edit_says_why_and_keeps_the_model(visitor, action, details, reason):
    before = visitor.workspace.draft
    visitor.do(action, **details)
    assert reason in visitor.workspace.refusal
    assert visitor.workspace.draft is before


def test_faults_are_marked_on_the_row_or_column_at_fault(visitor):
    def marked(axis):
        return [(name, flag) for name, flag, *_ in visitor.grid.matrix[axis] if flag]

    visitor.type("f =~ x1 + x2 + school")
    assert ("school", "error") in marked("rows")
    visitor.type("f =~ x1 + x2 + x3\ng =~ x4\nx4 ~~ x4")
    assert marked("columns") == [("g", "error")]
    assert visitor.settle().startswith("Cannot run")
    visitor.type("f =~ x7 + x4 + x5 + x6")
    assert ("x7", "warning") in marked("rows")


def test_a_file_changes_the_data_and_keeps_the_model(visitor, scores):
    syntax = visitor.workspace.draft.syntax
    visitor.open("bad.csv", b"a;b")
    assert visitor.bench.desk.error.startswith("Opening bad.csv failed")
    assert visitor.workspace.draft.dataset.title == "Holzinger-Swineford"
    visitor.open("half.csv", scores.head(150).to_csv(index=False).encode())
    assert visitor.workspace.draft.syntax == syntax
    assert visitor.settle().startswith("Converged")
    intercept = visitor.sampling.fit.draws("x3~1").mean()
    assert intercept == pytest.approx(scores.x3.head(150).mean(), abs=0.02)


def test_an_error_in_a_chains_thread_reaches_the_page(visitor, monkeypatch):
    def fail(*_):
        raise MemoryError("in a chain")

    monkeypatch.setattr("semlab.sampler.chain.Chain.advance", fail)
    visitor.sampling.run()
    assert visitor.settle() == "Failed. MemoryError: in a chain"


def test_a_run_that_cannot_converge_names_parameters(visitor, monkeypatch):
    monkeypatch.setattr("semlab.sampler.settings._SWEEPS_PER_ESS", 4)
    draft = visitor.workspace.draft
    visitor.workspace.edit(replace(draft, settings={**draft.settings, "sampler": "gibbs"}))
    assert visitor.settle().startswith("Reached the cap after 1,600 sweeps, not converged")
    worst = visitor.sampling.fit.summary().ess_bulk.idxmin()
    assert f"Still unsettled: {worst}" in visitor.sampling.status.text


def test_closing_ends_every_thread(visitor, new_threads):
    visitor.sampling.step()
    visitor.settle()
    threads = new_threads()
    assert {each.name.split("_")[0] for each in threads} >= {"semlab-run", "semlab-page"}
    visitor.sampling.close()
    for thread in threads:
        thread.join(30)
    assert new_threads() == []


def test_two_visitors_share_no_state(visitors):
    first, second = visitors(), visitors()
    first.do("free", cells=[[8, 0]])
    first.sampling.speed = 3
    first.workspace.draft.dataset.frame.loc[0, "x1"] = np.nan
    assert "8,0" not in second.grid.matrix["cells"]
    assert "visual=~x9" not in second.workspace.plotted
    assert (second.sampling.runner, second.sampling.speed) == (None, 0)
    assert second.workspace.draft.dataset.frame.equals(semlab.example_data("holzinger_swineford"))


def test_text_stays_text_and_terms_explain_themselves():
    assert explained("<b>ESS</b>").startswith('&lt;b&gt;<abbr title="Effective sample size')


def test_a_click_does_not_overwrite_syntax_that_has_an_error(visitor):
    visitor.type("g =~ x1 + x2 + x3\nx1 <~ x2")
    visitor.do("free", cells=[[8, 0]])
    assert "Mend or undo" in visitor.workspace.refusal
    assert visitor.workspace.draft.text.startswith("g =~")


def test_editing_a_theory_reuses_the_draws_and_small_masses_are_refined(visitor):
    visitor.workspace.open_example("visual_or_speed")
    tab = visitor.bench.tabs["Theories"]
    assert tab.in_front
    visitor.settle()
    runner = visitor.sampling.runner
    visitor.do("dominant", cells=[[0, 1]])  # x1 as speed, which no draw supports
    visitor.settle()
    assert visitor.sampling.runner is runner
    theories = {each.name: each.text for each in visitor.workspace.draft.theories}
    expected = semlab.compare(visitor.sampling.fit, theories).table
    assert tab.judging.view[0].comparison.table.equals(expected)
    assert expected.fit["x9 is speed"] < 1e-4
    assert [row["order"] for row in tab.list.rows] == [2, 0, 1]


def test_theories_are_weighed_while_the_chains_stream(visitor):
    visitor.sampling.speed = 200
    visitor.workspace.open_example("visual_or_speed")
    judging, seen = visitor.bench.tabs["Theories"].judging, []
    judging.param.watch(lambda event: seen.append(event.new[0].streaming), "view")
    sampling = visitor.sampling
    while not seen and not sampling.clock.idle:
        if sampling.runner.history.has_draws:
            sampling.speed = 3  # so that the run outlasts the first weighing on any machine
        sampling.clock.tick()
        time.sleep(0.02)
    sampling.speed = 0
    visitor.settle()
    assert seen[0]
    assert not seen[-1]


def test_theories_are_copied_weighed_renamed_and_deleted(visitor):
    visitor.sampling.refit = False
    visitor.workspace.open_example("leadership_simulated")
    theories = visitor.bench.tabs["Theories"].list
    for action, place, text in [("copy", 0, ""), ("weigh", 2, "3"), ("delete", 0, "")]:
        theories.message = {"action": action, "place": place, "text": text}
    assert visitor.workspace.theory.weight == 3
    theories.message = {"action": "rename", "place": 1, "text": "Theory 3 (Treviño)"}
    assert "name of its own" in visitor.workspace.refusal
    visitor.do("rename_factor", column=0, text="task focus")
    assert visitor.workspace.theory.text.startswith("`task focus`=~IL > abs(f2=~IL)")
    assert [row["name"] for row in theories.rows] == [
        "Theory 3 (Treviño)",
        "Theory 1 (Lasthuizen) (2)",
    ]


def test_the_lassos_flagged_pairs_are_freed_in_one_action(visitor):
    visitor.workspace.edit(replace(visitor.workspace.draft, residuals="lasso"))
    tab = visitor.bench.tabs["Residuals"]
    tab.in_front = True
    visitor.settle()
    pairs = visitor.sampling.fit.residual_pairs()
    visitor.sampling.refit = False
    tab.free_flagged()
    assert visitor.settle().startswith("Converged")
    fit = visitor.sampling.fit
    declared = [each.name for each in fit._problem.table.terms if each.op == "~~"]
    assert fit.model.residuals == "diagonal"
    assert sorted(declared) == sorted(pairs.index[pairs.flagged]) != []
    tab.toggle(tuple(declared[0].split("~~")))
    assert visitor.workspace.notice == f"Removed {declared[0]}."


def test_pairs_that_would_lose_identification_are_left_and_named(visitor):
    visitor.sampling.refit = False
    freeing.free_flagged(visitor.workspace, [("x7", "x8"), ("x7", "x9"), ("x8", "x9")])
    assert visitor.workspace.draft.syntax.endswith("\nx7 ~~ x8 + x9")
    assert "With x8~~x9 the model would not be identified" in visitor.workspace.notice


def test_a_path_that_a_definition_needs_is_kept_and_a_path_model_shows_its_paths(visitor):
    visitor.sampling.refit = False
    visitor.type("x4 ~ a*x1\nx5 ~ b*x4\nab := a*b")
    assert visitor.grid.matrix["op"] == "~"
    visitor.do("clear", cells=[[3, 0]])
    assert visitor.workspace.refusal.startswith("ab is defined from a, which this would remove")


def test_marking_items_as_ordinal_can_be_undone_and_refused(visitor):
    visitor.sampling.refit = False
    visitor.do("ordinal", cells=[[0, 0]])
    assert "x1 has 35 different values" in visitor.workspace.refusal
    visitor.workspace.open_example("bfi")
    visitor.do("ordinal", cells=[[0, 0], [1, 0]])
    assert list(visitor.workspace.ready[0].table.ordinal) == ["A1", "A2"]
    visitor.do("undo")
    assert len(visitor.workspace.draft.suggested_ordinal) == 25


def test_the_status_line_shows_the_metropolis_steps_acceptance_rate(visitor):
    draft = visitor.workspace.draft.with_text("f =~ x4 + x5 + x6")
    visitor.workspace.edit(replace(draft, settings={**draft.settings, "sampler": "gibbs-mh"}))
    assert re.search(r"acceptance rate [23]\d%", visitor.settle())


def test_clicking_an_anchor_again_flips_its_sign(visitor):
    visitor.sampling.refit = False
    visitor.workspace.open_example("visual_or_speed")
    for _ in range(2):
        visitor.do("marker", cells=[[0, 0]])
    assert visitor.workspace.draft.syntax.startswith("visual =~ upper(0)*x1 + x3 +")
