"""The window keeps people's work, and only theirs."""

import html
import io
import json
import re
from dataclasses import replace

import pytest
from surveys import survey

import semlab
from semlab.ui.files import keeping

MODEL = "mine =~ x4 + x5 + x6"


@pytest.fixture
def own(visitor, scores):
    """A visitor with a file, a model and a prior of their own."""
    visitor.open("mine.csv", scores.to_csv(index=False).encode())
    visitor.type(MODEL)
    visitor.workspace.edit(visitor.workspace.draft.with_prior("loading_var", 2.0))
    visitor.settle()
    return visitor


def reminders(visitor):
    return " ".join(html.unescape(visitor.bench.reminders.form.content).split())


def leave(visitor):
    visitor.bench.coach.form.message = {"action": "leave"}


def pin(visitor, name):
    visitor.settle()
    return visitor.press("Fit", "pin", fields={"name": name})


def choose(visitor, entry):
    visitor.bench.toolbar._data.value = entry


def reloaded(visitor, visitors):
    buttons, other = visitor.bench.desk.buttons, visitors()
    buttons.message = {"action": "restore", "work": ""}
    other.bench.desk.buttons.message = {"action": "restore", "work": buttons.work}
    return other


@pytest.mark.parametrize("lessons", [["priors"], ["gibbs"], ["gibbs", "identification"]])
def test_leaving_a_lesson_restores_what_was_there(own, lessons):
    pin(own, "first")
    own.workspace.standardized = True
    before = own.workspace.work
    for lesson in lessons:
        own.bench.coach.begin(lesson)
    own.workspace.edit(own.workspace.draft.with_prior("loading_var", 0.05))
    assert not own.workspace.pinned and own.workspace.has_unsaved_work
    leave(own)
    assert own.workspace.work == before and own.workspace.standardized
    assert not own.workspace.set_aside


def test_a_lessons_choices_reach_neither_an_example_nor_a_file_that_is_opened_in_it(
    visitor, scores
):
    usual = visitor.workspace.draft
    visitor.bench.coach.begin("gibbs")
    choose(visitor, "Political Democracy")
    assert (visitor.workspace.draft.priors, visitor.workspace.draft.settings) == (
        {},
        usual.settings,
    )
    visitor.bench.coach.begin("gibbs")
    visitor.open("mine.csv", scores.to_csv(index=False).encode())
    visitor.type(MODEL)
    assert "Not the defaults" in reminders(visitor)
    leave(visitor)
    draft = visitor.workspace.draft
    assert (draft.dataset.title, draft.syntax) == ("mine.csv", MODEL)
    assert (draft.priors, draft.settings, reminders(visitor)) == ({}, usual.settings, "")


def test_work_from_before_a_lesson_outlives_a_reload(own, visitors):
    own.bench.coach.begin("priors")
    other = reloaded(own, visitors)
    assert other.workspace.progress["lesson"] == "priors"
    leave(other)
    draft = other.workspace.draft
    assert (draft.dataset.title, draft.syntax, draft.priors) == (
        "mine.csv",
        MODEL,
        {"loading_var": 2},
    )
    assert not other.workspace.set_aside


def test_what_is_not_the_default_shows_with_a_reset(own):
    draft = own.workspace.draft
    own.workspace.edit(replace(draft, settings={**draft.settings, "draws": 200}))
    assert "Loading var 2" in reminders(own) and "draws: 200" in reminders(own)
    for action in ("priors", "settings"):
        own.bench.reminders.form.message = {"action": action}
    assert reminders(own) == "" and own.workspace.draft.syntax == MODEL


@pytest.mark.parametrize("other", ["an example", "a project"])
def test_unsaved_work_is_set_aside_with_a_word_and_comes_back_whole(own, fitted, tmp_path, other):
    pin(own, "first")
    before = own.workspace.work
    if other == "an example":
        choose(own, "Political Democracy")
    else:
        fitted.save(tmp_path / "a.semlab")
        own.open("a.semlab", (tmp_path / "a.semlab").read_bytes())
    assert "not saved" in reminders(own) and own.bench.desk.buttons.unsaved
    assert "mine.csv (earlier)" in own.bench.toolbar._data.options and not own.workspace.pinned
    choose(own, "mine.csv (earlier)")
    assert own.workspace.work == before
    choose(own, "Political Democracy")
    own.workspace.undo()
    assert own.workspace.work == before


def test_a_second_file_leaves_the_first_in_the_list(own, scores):
    own.open("second.csv", scores.head(99).to_csv(index=False).encode())
    choose(own, "mine.csv (earlier)")
    assert len(own.workspace.draft.dataset.frame) == 301
    assert "second.csv (earlier)" in own.bench.toolbar._data.options


def test_the_tab_asks_before_closing_only_while_something_is_unsaved(visitor):
    buttons = visitor.bench.desk.buttons
    choose(visitor, "Political Democracy")
    visitor.bench.coach.begin("priors")
    visitor.type("f =~ x1 + x2 + x3")
    leave(visitor)
    assert not buttons.unsaved and reminders(visitor) == ""
    visitor.type("f =~ x1 + x2 + x3")
    assert buttons.unsaved
    visitor.saved()
    assert not buttons.unsaved
    pin(visitor, "first")
    assert buttons.unsaved


def test_pinned_fits_are_saved_and_outlive_a_reload(own, visitors, tmp_path):
    pin(own, "free")
    own.type("mine =~ x4 + a*x5 + a*x6")
    expected = own.workspace.pinned["free"].summary()
    own.settle()
    semlab.load(io.BytesIO(own.saved())).save(tmp_path / "again.semlab")
    opened = visitors()
    opened.open("again.semlab", (tmp_path / "again.semlab").read_bytes())
    for other in (opened, reloaded(own, visitors)):
        assert other.workspace.pinned["free"].summary().equals(expected)
        other.settle()
        assert "“free”" in other.press("Fit", "view", value="")


def test_pinned_fits_that_are_lost_are_named(own, visitors, monkeypatch):
    pin(own, "free")
    own.bench.desk.buttons.message = {"action": "restore", "work": ""}
    monkeypatch.setattr(keeping, "_held", {})
    other = visitors()
    other.bench.desk.buttons.message = {"action": "restore", "work": own.bench.desk.buttons.work}
    assert "pinned fits (free) are no longer held" in other.bench.desk.error
    assert json.loads(other.bench.desk.buttons.work)["model"]["syntax"] == MODEL


def test_wild_values_and_zeros_are_mended_with_one_click_and_stay_so(visitor, visitors):
    data = survey(200).mask(survey(200, seed=1, loading=0) == 1, 0).assign(age=[*range(20, 60)] * 5)
    data.loc[:2, "age"] = [1987, 1990, 1991]
    visitor.open("a.csv", data.to_csv(index=False).encode())
    shown = visitor.press("Data", "view", value="Columns")
    assert "Treat 0 as missing" in shown and "1987, 1990 and 1991" in shown
    visitor.press("Data", "blank", value="0")
    assert "far from" not in visitor.press("Data", "blank outliers", column="age")
    other = visitors()
    other.open("a.semlab", visitor.saved())
    frame = other.workspace.draft.dataset.frame
    assert (frame.age.max(), frame.age.count(), frame.q1.min()) == (59, 197, 1)


@pytest.mark.parametrize(
    ("names", "page"),
    [
        ("věk,úzkost", "cp1250"),
        ("yaş,kaygı", "cp1254"),
        ("גיל,חרדה", "cp1255"),
        ("อายุ,เพศ", "cp874"),
        ("年龄,焦虑", "gb18030"),
    ],
)
def test_a_code_page_is_chosen_by_how_the_names_read(visitor, names, page):
    visitor.open("a.csv", f"{names}\n1,2\n2,1\n4,4\n".encode(page))
    shown = visitor.press("Data", "view", value="Columns")
    (offered,) = re.findall(f'data-value="([^"]+)"[^>]*><bdi>{names.replace(",", " ")}<', shown)
    assert "Which reading" not in visitor.press("Data", "encoding", value=offered)
    assert ",".join(visitor.workspace.draft.dataset.frame.columns) == names
