"""Whatever is done to a project, a data file, a model or a theory gives a result or a SemlabError.

The damage is seeded. SEMLAB_FUZZ=20 tries twenty times as much.
"""

import contextlib
import copy
import io
import json
import os
import random
import re
import zipfile
from pathlib import Path

import pyreadstat
import pytest
from surveys import read, survey

import semlab
from semlab.model.problem import pose
from semlab.theories.space import Space
from semlab.theories.weighing import read_theory

EFFORT = int(os.environ.get("SEMLAB_FUZZ", "1"))
PROJECTS = sorted((Path(__file__).parent / "projects").glob("*.semlab"))
ODD_VALUES = [None, True, -1, 0, 10**30, 1e308, 0.5, "", "x", [], [[]], [None], {}, {"a": 1}]
MODEL = """f =~ NA*x1 + a*x2 + prior("normal(0, 1)")*x3 + start(1)*x4  # a remark
`g h` =~ 1*x5 + equal("f=~x2")*x6 + -0.5*x7; f ~~ 1*f; x1 ~~ x5; x9 ~ b*f + 1; d := a*b/(1 + b^2)"""
THEORY = "f=~x2 > f=~x3 > 0.1 & abs(f=~x4) < 2*a; f~~`g h` > -0.5 & (f=~x1, f=~x2) > x9~f + 1e-3"
TOKEN = re.compile(r"\w+|=~|~~|:=|\s+|.")
PIECES = [
    *"`'\"\\()[]{}*^/|&<>=~;,#-+.\n\0²٣",
    "1e999",
    "0",
    "NA",
    "9" * 400,
    "exp(",
    "|t1",
    "(" * 500,
]


def damaged(content, rng):
    changed = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 8])):
        at = rng.randrange(len(changed) if rng.random() < 0.6 else min(300, len(changed)))
        new = rng.choice([bytes([rng.randrange(256)]), b"\0", b"\xff", b'"', b"\n", b"(", b"9"])
        changed[at : at + rng.choice([1, 1, 1, 0, 7])] = new
    return bytes(changed[: rng.randrange(len(changed))] if rng.random() < 0.1 else changed)


def mangled(text, rng):
    tokens = TOKEN.findall(text)
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = rng.randrange(len(tokens))
        tokens[at : at + rng.choice([0, 1, 1, 3])] = [rng.choice([*PIECES, *tokens, "", ""])]
    return "".join(tokens)


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(members, method=zipfile.ZIP_STORED):
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return result.getvalue()


def with_a_member_damaged(members, rng):
    name = rng.choice(sorted(members))
    return zipped(members | {name: damaged(members[name], rng)})


def with_an_odd_entry(document, rng):
    changed = node = copy.deepcopy(document)
    while True:
        key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if not (isinstance(node[key], dict | list) and node[key] and rng.random() < 0.8):
            node[key] = rng.choice(ODD_VALUES)
            return changed
        node = node[key]


def attempts(count):
    """A generator for each, seeded by its number, so that a failure can be repeated alone."""
    return (random.Random(number) for number in range(count * EFFORT))


def test_a_broken_array_header_and_a_damaged_lzma_archive_are_called_damaged():
    members = members_of(PROJECTS[0].read_bytes())
    header = members["arrays/0.npy"].replace(b"}", b"(", 1)
    repacked = bytearray(zipped(members, zipfile.ZIP_LZMA))
    repacked[60:90] = bytes(range(200, 230))
    for content in (zipped(members | {"arrays/0.npy": header}), repacked):
        with pytest.raises(semlab.SemlabError, match="damaged"):
            semlab.load(io.BytesIO(content))


@pytest.mark.parametrize("path", PROJECTS, ids=lambda path: path.stem)
def test_projects(path):
    members, refused = members_of(path.read_bytes()), 0
    document = json.loads(members["project.json"])
    methods = zipfile.ZIP_DEFLATED, zipfile.ZIP_LZMA, zipfile.ZIP_BZIP2
    archives = [zipped(members, method) for method in methods]
    for rng in attempts(60):
        for content in (
            damaged(rng.choice(archives), rng),
            with_a_member_damaged(members, rng),
            zipped(members | {"project.json": json.dumps(with_an_odd_entry(document, rng))}),
        ):
            try:
                assert repr(semlab.load(io.BytesIO(content)).model)
            except semlab.SemlabError:
                refused += 1
    assert refused > 60 * EFFORT


@pytest.mark.parametrize("kind", ["csv", "matrix", "row types", "xlsx", "sav", "dta", "por"])
def test_data_files(kind, tmp_path):
    data, path, tables = survey(12, 3).astype(float), tmp_path / "data", 0
    typed = data.corr().round(2).rename_axis("VARNAME_").reset_index().assign(ROWTYPE_="CORR")
    {
        "csv": lambda: path.write_text(f"Title\n{data.to_csv()}Mean,{data.mean().to_csv()}"),
        "matrix": lambda: data.cov().round(2).to_csv(path, sep=" "),
        "row types": lambda: typed.to_csv(path, index=False),
        "xlsx": lambda: data.assign(r="=A2").to_excel(path, engine="xlsxwriter"),
        "sav": lambda: pyreadstat.write_sav(data, path, variable_value_labels={"q1": {1: "no"}}),
        "dta": lambda: pyreadstat.write_dta(data, path, variable_format={"q1": "%td"}),
        "por": lambda: pyreadstat.write_por(data, path),
    }[kind]()
    whole = path.read_bytes()
    for rng in attempts(15 if kind in ("sav", "dta", "por") else 80):  # each starts a process
        inside = kind == "xlsx" and rng.random() < 0.8
        content = with_a_member_damaged(members_of(whole), rng) if inside else damaged(whole, rng)
        usual = {"n": 50} if kind in ("matrix", "row types") else {}
        with contextlib.suppress(semlab.SemlabError):
            tables += read(
                content, **rng.choice([usual, usual, {}, {"missing": 3}])
            ).columns.is_unique
    assert tables > 0


def test_a_file_that_crashes_the_library_is_called_damaged(tmp_path):
    pyreadstat.write_sav(
        survey(12, 3).astype(float), tmp_path / "a", variable_value_labels={"q1": {1: "no"}}
    )
    content = bytearray((tmp_path / "a").read_bytes())
    content[305], content[460] = 57, 29
    with pytest.raises(semlab.SemlabError, match="damaged"):
        read(bytes(content))


def test_models(scores):
    posed = 0
    for rng in attempts(400):
        with contextlib.suppress(semlab.SemlabError):
            posed += bool(pose(semlab.Model(mangled(MODEL, rng)), scores))
    assert posed > 0


def test_theories(scores):
    space, read_well = Space.of(pose(semlab.Model(MODEL), scores).table, False), 0
    read_theory(THEORY, space)
    for rng in attempts(300):
        with contextlib.suppress(semlab.SemlabError):
            read_well += bool(read_theory(mangled(THEORY, rng), space))
    assert read_well > 0
