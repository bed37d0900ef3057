"""The HTML page, as a file and in a real browser."""

import json
import re
import sys

import numpy as np
import pytest

import structctrl as sc
from plotting.browser import PROGRAM, Browser
from plotting.pictures import LINKS, POS, chain, plant, system_of
from structctrl.plot import save

pytest.importorskip("bokeh")

MARKUP = [
    "</script><b>bold</b>",
    "<!--<script>",
    '"><img src=nowhere.png>',
    "$$x_1$$ &amp; @x $title",
]
SPAN = "(({start, end}) => end - start)(Bokeh.index.roots[0].model.x_range)"
WRITTEN = "Bokeh.documents[0].get_model_by_name('names').data.text"


def facts_of(path):
    found = re.search(r'type="application/json">(.*?)</script>', path.read_text(encoding="utf-8"))
    return json.loads(found[1])


def arrows_of(facts, kind):
    ends = facts["ends"][kind]
    return {(facts["names"][t], facts["names"][h]) for t, h in zip(*ends.values(), strict=True)}


def on_screen(browser, facts, name):
    x, y = (facts[axis][facts["names"].index(name)] for axis in "xy")
    return browser.value(f"""(({{frame, canvas_view}}) => {{
        const {{left, top}} = canvas_view.el.getBoundingClientRect();
        return [left + frame.x_scale.compute({x}), top + frame.y_scale.compute({y})];
    }})(Bokeh.index.roots[0])""")


@pytest.mark.skipif(PROGRAM is None, reason="no Chromium on PATH")
def test_page_zooms_tells_roles_and_finds_names_with_no_network_and_no_markup(tmp_path):
    states = [*MARKUP, *(f"gene{number}" for number in range(120))]
    system = system_of(range(4, 123), range(5, 124), 124, states)
    system = system.with_inputs([(MARKUP[0], "gene0", 2.5)])
    path = tmp_path / "page.html"

    with Browser(tmp_path / "profile") as browser:
        save(sc.check_controllability(system), path)
        facts = facts_of(path)
        browser.open(path)
        browser.mouse("mouseMoved", *on_screen(browser, facts, MARKUP[2]))
        assert browser.texts("#tip:not([hidden]) *") == [
            MARKUP[2],
            "in the dilation",
            "unreachable",
            "in a source component",
        ]
        assert set(MARKUP) & set(browser.value(WRITTEN))

        whole = browser.value(SPAN)
        browser.mouse("mouseWheel", 700, 400, deltaX=0, deltaY=-300)
        browser.wait_for(f"{SPAN} < {0.95 * whole}")

        browser.search("ENE11")
        assert browser.texts("#count") == ["11 matches"]
        assert set(browser.texts("#matches *")) == {s for s in states if s.startswith("gene11")}
        browser.search("gene0", enter=True)
        assert browser.texts("#details *") == [
            *("gene0", "in a source component", f"link: {MARKUP[0]}"),
            *("Driven by", MARKUP[0], "Drives", "gene1"),
        ]
        browser.wait_for(f"{WRITTEN}[0] == 'gene0'")
        for kind in "mousePressed", "mouseReleased":
            browser.mouse(kind, *on_screen(browser, facts, "gene2"), button="left", clickCount=1)
        assert browser.texts("#details h2") == ["gene2"]

        assert not browser.texts("b, img")
        assert browser.requests() == [path.as_uri()]
        assert not browser.complaints()


@pytest.mark.skipif(PROGRAM is None, reason="no Chromium on PATH")
def test_no_state_is_drawn_over_a_name(tmp_path):
    names = [f"a_long_gene_name_{number}" for number in range(300)]
    pos = {name: divmod(number, 15) for number, name in enumerate(names)}
    save(system_of([], [], 300, names), tmp_path / "a.html", pos=pos)
    with Browser(tmp_path / "profile") as browser:
        browser.open(tmp_path / "a.html")
        written = browser.value(WRITTEN)
        on_top = browser.value("Bokeh.index.roots[0].model.renderers.at(-1).data_source.data.text")
    assert on_top == written != []
    # Only the first names may hide a state, and the last column has none to hide.
    assert set(written) - set(names[:50]) == set(written) & set(names[-15:]) != set()


def test_page_holds_each_link_edge_and_role_at_the_given_positions(tmp_path):
    design = sc.connect_inputs(plant().with_inputs(LINKS))
    save(design.explain(), tmp_path / "a.HTML", pos=POS)
    facts = facts_of(tmp_path / "a.HTML")
    roles = dict(zip(facts["names"], facts["roles"], strict=True))
    assert arrows_of(facts, "chosen") == set(design.links)
    assert arrows_of(facts, "offered") == {("fuel", "steam"), ("spare", "tank")}
    assert len(arrows_of(facts, "edges") | arrows_of(facts, "cover")) == plant().A.nnz
    assert "link: fuel, cost 4, both" in roles["boiler"].split("\n")
    assert (roles["vent"], roles["spare"]) == ("state", "unused input")
    for axis, given in zip("xy", np.transpose(list(POS.values())), strict=True):
        assert np.corrcoef(facts[axis][: len(POS)], given)[0, 1] == pytest.approx(1)


def test_no_triangle_hides_a_cross(tmp_path):
    save(sc.check_controllability(chain(5)), tmp_path / "a.html")
    layers = facts_of(tmp_path / "a.html")["chart"]["doc"]["roots"][0]["attributes"]["renderers"]
    kinds = [layer["attributes"].get("name") for layer in layers]
    assert kinds.index("unreachable") > kinds.index("dilation")


def test_names_in_the_title_stay_text(tmp_path):
    save(sc.check_controllability(sc.System([[1]], states=["<i>\ud800"])), tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert page.count(r"no input reaches state &lt;i&gt;\ud800<") == 2


def test_a_large_offer_is_left_out_and_the_links_in_use_keep_their_inputs(tmp_path):
    offer = [(f"u{port}", state, 9 - (port == state)) for port in range(30) for state in range(20)]
    design = sc.connect_inputs(system_of([], [], 20).with_inputs(offer[::-1]))
    save(design, tmp_path / "a.html")
    facts = facts_of(tmp_path / "a.html")
    assert arrows_of(facts, "chosen") == {(f"u{state}", str(state)) for state in range(20)}
    assert (list(facts["ends"]), len(facts["names"])) == (["chosen"], 40)


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (lambda: chain(20_001), {}, "at most 20,000 states, and this system has 20,001"),
        (lambda: np.ones((710, 710)), {}, "at most 500,000 edges, and this system has 504,100"),
        (plant, {"view": "pattern"}, "Save the pattern view as .png"),
        (plant, {"view": "graph"}, "Unknown view 'graph'"),
    ],
)
def test_what_a_page_cannot_hold_is_refused_and_the_old_one_stays(tmp_path, make, options, message):
    path = tmp_path / "a.html"
    path.write_text("old")
    with pytest.raises(sc.StructCtrlError, match=message):
        save(make(), path, **options)
    assert path.read_text() == "old"


def test_missing_bokeh_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "bokeh", None)
    with pytest.raises(sc.BackendError, match="pip install bokeh"):
        save(plant(), tmp_path / "a.html")
