"""Drive the pages that `report` writes in headless Chromium."""

import tomllib
from fractions import Fraction
from functools import cache
from pathlib import Path

import pandas as pd
import pytest

import atlas
from atlas.browser import listing
from atlas.browser.columns import BY_KEY
from tests.chromium import CHROMIUM, chromium
from tests.command import DATA
from tests.test_atlas.drawn import AWKWARD, awkward_gearbox
from tests.test_atlas.searches import KINDS, searched

STORED = DATA / "format-2" / "atlas"
LAYOUT_FAULTS = Path(__file__).with_name("page_faults.js").read_text(encoding="utf-8")
MACHINES = {"train": "wolfrom", "plant": "lima-hybrid", "belt": "beikmann-belt"}
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no chromium on PATH: install it to run these")


@pytest.fixture(scope="module")
def tab():
    with chromium() as context:
        page, faults = context.new_page(), []
        page.emulate_media(reduced_motion="reduce")
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda ask: faults.append(ask.url))
        yield page, faults


@pytest.fixture
def visit(tab):
    """Open a file. The page must log no error and ask for nothing but itself."""
    (page, faults), own = tab, ["data:", "blob:"]
    faults.clear()

    def open_page(path):
        own.append(path.as_uri())
        page.set_viewport_size({"width": 1280, "height": 900})
        page.goto(path.as_uri())
        return settled(page)

    yield open_page
    assert [fault for fault in faults if not fault.startswith(tuple(own))] == []


def settled(page):
    page.wait_for_function("() => !document.querySelector('[aria-busy=true]')")
    return page


@pytest.fixture(scope="module")
def designs():
    return thinned(pd.read_parquet(STORED / "best")).set_index("design_id")


def thinned(rows):
    """Enough rows to share their sections, and all the plain sets."""
    return rows[(rows.index % 7 == 0) | (rows["layout"] == "single")]


@pytest.fixture(autouse=True)
def _fewer_designs(monkeypatch):
    read = listing._read_designs
    monkeypatch.setattr(listing, "_read_designs", lambda *table: thinned(read(*table)))


@pytest.fixture(scope="module")
def page_of(tmp_path_factory):
    """The page on the stored atlas, on a kind of search, or on a kind of machine."""
    folder = tmp_path_factory.mktemp("pages")

    @cache
    def written(kind):
        source = atlas.example(MACHINES[kind]) if kind in MACHINES else STORED
        source = searched(kind) if kind in KINDS else source
        return atlas.report(source, out=folder / f"{kind}.html").path

    return written


@pytest.fixture
def atlas_page(page_of):
    return page_of("atlas")


def shown(page):
    """The last cell of each row, which for an atlas is the id, once all that match are listed."""
    return page.evaluate(
        """() => {
            while (!more.hidden) more.click();
            return [...body.rows].map((row) => row.lastChild.textContent);
        }"""
    )


def downloaded(page, press):
    with page.expect_download() as download:
        press()
    return tomllib.loads(download.value.path().read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def headers():
    """By kind, the text that a page showed on opening, which saves opening it again."""
    return {}


@pytest.mark.parametrize("kind", ["atlas", *KINDS, *MACHINES])
def test_nothing_overlaps_or_is_out_of_reach(visit, page_of, headers, kind):
    page = visit(page_of(kind))
    headers[kind] = page.inner_text("header")
    page.evaluate("document.querySelectorAll('details').forEach((one) => (one.open = true))")
    for width in (500, 1280, 1920):
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate(LAYOUT_FAULTS) == [], width


def test_faults_of_layout_are_seen(visit, page_of):
    page = visit(page_of("gearbox"))
    page.add_style_tag(content="#rows { overflow: visible }")
    assert any("overlaps TABLE designs" in fault for fault in page.evaluate(LAYOUT_FAULTS))
    page.add_style_tag(content="#rows { overflow: hidden }")
    assert "TABLE designs is out of reach" in page.evaluate(LAYOUT_FAULTS)


@pytest.mark.parametrize("kind", ["atlas", "reducer", "gearbox", "stages"])
def test_the_keyboard_moves_through_the_list_and_reaches_download(visit, page_of, kind):
    page = visit(page_of(kind))
    page.focus("#designs th:last-child button")
    for key in ("Tab", "ArrowDown", "ArrowDown", "ArrowUp", "Enter"):
        page.keyboard.press(key)
    assert page.inner_text("tr.chosen td") == page.inner_text("tr:focus td") == "2"
    for _ in range(1 + page.is_visible("#more")):
        page.keyboard.press("Tab")
    assert page.evaluate("document.activeElement.id") == "download"
    train = downloaded(page, lambda: page.keyboard.press("Enter"))
    if kind in KINDS:
        assert train == searched(kind).designs[1].train


def test_every_pick_opens_downloads_and_is_marked_in_the_plot(visit, page_of):
    page, result = visit(page_of("reducer")), searched("reducer")
    assert len(result.picks) == 4
    assert any(pick not in result.designs for pick in result.picks.values())
    assert page.inner_text("#across option:checked") == "mass of wheels, kg"
    marked = page.evaluate("view.points.flatMap((point) => point.design.marks)")
    assert sorted(marked) == sorted(name.replace("_", " ") for name in result.picks)
    for at, pick in enumerate(result.picks.values()):
        page.fill("#mass_kg-to", "0")  # a pick opens although the filters shut it out
        page.locator("#picks [data-open]").nth(at).click()
        assert pick.wheels in settled(page).inner_text("#words")
        for text in (f"{pick.mass_kg:.3g} kg", f"{pick.outer_diameter_mm:.1f} mm"):
            assert text in page.inner_text(".figures")
        for button in (page.locator("#download"), page.locator("#picks [data-save]").nth(at)):
            assert downloaded(page, button.click) == pick.train


def test_gearboxes_are_compared_side_by_side_and_open_from_there(visit, page_of):
    page, found = visit(page_of("gearbox")), searched("gearbox").designs
    compared = page.locator("#compared")
    assert compared.locator("img").count() == compared.locator("caption").count() == 3
    assert f"{found[0].merit:.2f}" in compared.locator(".best").all_text_contents()
    text = compared.inner_text()
    assert all(f"{float(step):.3f}" in text for one in found for step in one.steps)
    page.click("#compared >> text=Design 3")
    gears = settled(page).locator("#detail table").first.inner_text()
    assert all(f"{100 * gear.efficiency:.1f}" in gears for gear in found[2].gears)
    assert downloaded(page, page.locator("#download").click) == found[2].train


# Sorts by a figure, and then sets both its limits to the first row's value.
TRY_FIGURE = """([key, scale]) => {
    const heading = document.querySelector(`#designs th[data-key=${key}]`);
    const cells = () => [...body.rows].map((row) => row.cells[heading.cellIndex].innerText);
    setFilters(new URLSearchParams());
    heading.querySelector("button").click();
    const sorted = cells();
    const value = view.matching[0][key];
    for (const box of filterControls().filter(({ name }) => name.split("-")[0] === key)) {
        if (box.type === "checkbox") box.checked = Number(box.value) === value;
        else box.value = box.options ? value : scale * value;
        box.dispatchEvent(new Event("input", { bubbles: true }));
    }
    return [heading.innerText, sorted, cells()];
}"""


@pytest.mark.parametrize("kind", KINDS)
def test_every_figure_is_shown_with_its_unit_and_sorts_and_filters(visit, tmp_path, kind):
    """test_report.py shows that these are all the figures of the JSON."""
    found = [one for one in searched(kind).to_dict()["designs"] if one["train"]]
    page = visit(atlas.report({"designs": found}, out=tmp_path).path)
    keys = [key for key, value in found[0].items() if isinstance(value, int | float)]
    assert len(keys) > 2
    for column in (BY_KEY[key] for key in keys):
        heading, cells, kept = page.evaluate(TRY_FIGURE, [column.key, column.scale])
        assert column.unit in heading
        values = [column.read(one[column.key]) for one in found]
        values.sort(reverse=column.best == "most")
        if column.form == "flag":
            assert cells == ["yes" if value else "no" for value in values]
        else:
            numbers = [float(cell.replace("−", "-")) / column.scale for cell in cells]
            rounding = 0.5 / 10 ** int(column.form[1]) / column.scale * (column.form[2] == "f")
            assert numbers == pytest.approx(values, rel=0.005, abs=1.001 * rounding), column.key
        assert kept == cells[: values.count(values[0])], column.key


def test_numbers_are_read_as_they_are_meant(visit, atlas_page, designs):
    page = visit(atlas_page)
    meant = {"1,000": 1000, "12,500.5": 12500.5, "1,000,000": 1e6, "1 000": 1000, "1'000": 1000}
    meant |= {"1.000,5": 1000.5, "1.000": 1, "2,5": 2.5, "0,125": 0.125, "1000,125": 1000.125}
    meant |= {"1,000:1": 1000, "−9/2": -4.5, "-1,000": -1000, "1e3": 1000, "50 mm": 50}
    meant |= dict.fromkeys(["1,00,0", "0x10", "5/", "1/0", "1:2:3", "5 kg", "--5", "1 5"])
    read = "(texts) => texts.map((text) => readNumber(text, 'mm')).map((x) => (x === x ? x : null))"
    assert dict(zip(meant, page.evaluate(read, list(meant)), strict=True)) == meant
    page.fill("#ratio-to", "1,000")
    assert len(shown(page)) == (designs["ratio"].abs() <= 1000).sum()
    assert page.inner_text("#reading") == "“1,000” is read as 1000."
    page.fill("#ratio-to", "ten")
    assert "not a number" in page.inner_text("#reading")


def test_the_panel_and_download_follow_the_filters(visit, atlas_page, designs):
    page = visit(atlas_page)
    assert abs(designs.ratio[page.inner_text("#name")]) < 20
    page.fill("#ratio-from", "20")
    assert page.inner_text("#name") == shown(page)[0]
    train = downloaded(page, page.locator("#download").click)
    assert abs(atlas.analyze(train).gears[0].ratio) >= 20
    page.fill("#diameter-to", "1")
    assert page.inner_text("#detail").strip() == "No design matches"
    assert not page.is_visible("#download")


def test_the_address_keeps_the_filters_the_order_the_axes_and_the_design(visit, atlas_page):
    def state():
        texts = (settled(page).inner_text(part) for part in ("#name", "#count", ".chosen"))
        return shown(page), *texts, page.input_value("#across"), page.is_visible("#planets-to")

    page = visit(atlas_page)
    first = state()
    page.fill("#ratio-from", "2,5")
    page.uncheck("#wheels input[value='3']")
    page.click("#more-filters summary")
    page.select_option("#self_locking", "false")
    page.click("#designs th[data-key=efficiency] button")
    page.select_option("#across", "mass_per_torque")
    page.locator("#designs tbody tr").nth(4).click()
    before, address = state(), page.url
    assert all(a != b for a, b in zip(first, before, strict=True))
    visit(atlas_page)
    assert state() == first
    page.goto(address)
    page.reload()
    assert state() == before
    page.goto(f"{atlas_page.as_uri()}#design=gone&layout=gone&sort=-gone&across=layout&%")
    page.wait_for_selector(f"#count:text-is('{first[2]}')")
    assert state()[:-1] == first[:-1]


def test_the_remarks_of_the_commands_are_shown(visit, page_of, headers):
    def top(kind):
        return " ".join((headers.get(kind) or visit(page_of(kind)).inner_text("header")).split())

    train = atlas.analyze(atlas.example("wolfrom"))
    belt = atlas.belt(atlas.example("beikmann-belt"))
    expected = {
        "reducer": ["ratio 20", "complete", "the wheels alone", *searched("reducer").assumptions],
        "gearbox": ["4 speeds", "complete", "the wheels alone", "assumed to be 0.08"],
        "stages": ["ratio 1000/457", "complete", "assumed to be 0.08"],
        "atlas": ["planets to a set", "the wheels alone", "assumed to be 0.08"],
        "train": ["wolfrom.toml", "these are nominal", *train.remarks, *train.warnings],
        "plant": ["lima-hybrid.toml", "fixed losses", "assumed to be 0.08"],
        "belt": ["beikmann-belt.toml", belt.notes[0]],
    }
    for kind, phrases in expected.items():
        text = top(kind)
        assert [phrase for phrase in phrases if phrase not in text] == [], kind


def test_teeth_that_would_collide_do_not_turn(visit, page_of):
    page = visit(page_of("train"))
    path = "(name) => document.querySelector(`[data-wheel=${name}] path`).getAttribute('d')"
    wheels = ("S", "P1", "R1", "P2", "R2")
    assert [name for name in wheels if len(page.evaluate(path, name)) < 999] == ["P2", "R2"]
    assert "P2-R2 would collide" in page.inner_text(".warning:has(+ #turning)")


def test_filters_agree_with_pandas(visit, atlas_page, designs):
    page = visit(atlas_page)
    assert f"All {len(designs):,} designs" in page.inner_text(".subset")
    size, kept, before = designs["ratio"].abs(), pd.Series(True, designs.index), len(designs)
    steps = [
        (lambda: page.fill("#ratio-from", "1,5"), size >= 1.5),
        (lambda: page.fill("#ratio-to", "20:1"), size <= 20),
        (lambda: page.fill("#efficiency-from", "93%"), designs["efficiency"] >= 0.93),
        (lambda: page.fill("#diameter-to", "70"), designs["diameter"] <= 70),
        (lambda: page.select_option("#sense", "-1"), designs["ratio"] < 0),
        (lambda: page.fill("#mass_per_torque-to", "12"), designs["mass_per_torque"] <= 0.012),
        (lambda: page.uncheck("#wheels input[value='5']"), designs["wheels"] != 5),
        (lambda: page.uncheck("#links input[value='5']"), designs["links"] != 5),
        (lambda: page.select_option("#layout", "single"), designs["layout"] == "single"),
    ]
    for act, condition in steps:
        act()
        kept &= condition
        assert 0 < kept.sum() < before
        assert sorted(shown(page)) == sorted(designs.index[kept])
        before = kept.sum()
    page.fill("#diameter-to", "1")
    assert page.inner_text("#count").startswith("0 of")
    page.click("button[type=reset]")
    page.wait_for_selector(f"#count:has-text('{len(designs):,} of')")


def test_the_page_opens_with_a_plain_set_shown(visit, atlas_page, designs):
    page = visit(atlas_page)
    assert designs.layout[page.inner_text("#detail h2")] == "single"


def test_sorting(visit, atlas_page, designs):
    page = visit(atlas_page)
    for column, rising in (("diameter", True), ("diameter", False), ("efficiency", False)):
        page.click(f"#designs th[data-key={column}] button")
        values = designs[column][shown(page)].tolist()
        assert values == pytest.approx(sorted(designs[column], reverse=not rising), abs=1e-8)


def test_a_clicked_design_shows_its_own_teeth_and_downloads(visit, atlas_page, designs, tmp_path):
    page = visit(atlas_page)
    names = shown(page)
    for row in (0, len(names) // 2, len(names) - 1):
        page.locator("#designs tbody tr").nth(row).click()
        assert settled(page).inner_text("#detail h2") == names[row]
        with page.expect_download() as download:
            page.click("#download")
        assert download.value.suggested_filename == f"{names[row]}.toml"
        download.value.save_as(tmp_path / "train.toml")
        design = designs.loc[names[row]]
        assert atlas.analyze(tmp_path / "train.toml").gears[0].ratio == Fraction(design.exact_ratio)
        assert atlas.analyze(tmp_path / "train.toml").gears[0].efficiency == pytest.approx(
            design.efficiency
        )
        teeth = {str(abs(count)) for pair in design.teeth for count in pair}
        assert set(page.locator("#detail td:nth-child(4)").all_text_contents()) == teeth
        for svg in page.locator("#detail svg").all():
            labels = svg.locator("text").all_text_contents()
            assert {text.split()[1] for text in labels if text[0] in "SPR"} == teeth
        assert page.locator("#detail svg").count() == 2


def test_a_point_of_the_plot_can_be_clicked(visit, atlas_page, designs):
    page = visit(atlas_page)
    rightmost = page.evaluate("view.points.reduce((a, b) => (b.x > a.x ? b : a))")
    page.click("#plot", position={"x": rightmost["x"], "y": rightmost["y"]})
    name = page.evaluate("view.chosen.name")
    page.wait_for_selector(f"#detail h2:text-is('{name}')")
    assert designs.loc[name].ratio > 0.95 * designs["ratio"].max()


def test_a_subset_says_which(visit, designs, tmp_path, monkeypatch):
    monkeypatch.setattr(listing, "MOST_DESIGNS", 40)
    page = visit(atlas.report(STORED, out=tmp_path / "subset.html").path)
    assert f"A subset: {len(shown(page))} of {len(designs):,} designs" in page.inner_text(".subset")


def test_names_stay_text_in_the_browser(visit, tmp_path):
    result = {"designs": [{"design_id": AWKWARD, "train": awkward_gearbox(), "efficiency": 0.9}]}
    result |= {"request": {"stock": AWKWARD}, "assumptions": [AWKWARD], "warnings": [AWKWARD]}
    result |= {"picks": {AWKWARD: result["designs"][0]}}
    page = visit(atlas.report(result, out=tmp_path / "a.html").path)
    assert shown(page) == [AWKWARD]
    page.click("#designs tbody tr")
    assert settled(page).inner_text("#detail h2") == AWKWARD
    assert AWKWARD in page.locator("#detail svg text").all_text_contents()
    assert "</script><i>" in page.locator("#detail td").all_text_contents()
    assert page.locator("b, i").count() == 0


def test_names_stay_text_in_a_report_and_its_pictures_load(visit, tmp_path):
    page = visit(atlas.report(awkward_gearbox(), out=tmp_path / "a.html").path)
    assert page.title() == page.inner_text("h1") == AWKWARD
    assert "</script><i>" in page.locator("td").all_text_contents()
    assert page.locator("b, i").count() == 0
    widths = page.evaluate("[...document.images].map((image) => image.naturalWidth)")
    assert len(widths) >= 8
    assert all(widths)


def test_an_empty_result_opens(visit, tmp_path):
    page = visit(atlas.report({"designs": []}, out=tmp_path / "a.html").path)
    assert page.inner_text("#count") == "0 of 0 designs match."


def test_rows_of_trains_are_browsed_with_their_graphs_and_the_users_columns(visit, tmp_path):
    rows = pd.read_parquet(STORED / "trains").query("links <= 5").head(14)
    rows = rows.assign(index=[at / 4 for at in range(len(rows))], **{AWKWARD: AWKWARD})
    page = visit(atlas.report(rows, out=tmp_path).path)
    tiles = page.locator("#gallery button")
    assert tiles.count() == 14
    assert page.locator("#up option:checked").inner_text() == "index"
    page.select_option("#species", "simple")
    wanted = list(rows.query("species == 'simple'")["train_id"])
    assert [tile.evaluate("tile => tile.lastChild.data") for tile in tiles.all()] == wanted
    tiles.last.click()
    train = atlas.train_from_id(wanted[-1])
    assert settled(page).inner_text("#name") == wanted[-1]
    assert AWKWARD in page.inner_text("#drawings")
    for picture in (page.locator("#drawings svg").first, tiles.last.locator("svg")):
        picture.wait_for()
        assert picture.locator("[data-tag=mesh]").count() == len(train.meshes)
        assert picture.locator("circle[data-tag=link]").count() == train.links
    assert page.evaluate(LAYOUT_FAULTS) == []


def test_a_long_table_of_mechanisms_is_cut_and_says_so(visit, tmp_path, monkeypatch):
    monkeypatch.setattr("atlas.browser.trains_page.MOST_ROWS", 3)
    written = atlas.report(STORED / "mechanisms", where="links=5", out=tmp_path)
    rows = pd.read_parquet(STORED / "mechanisms").query("links == 5")
    assert (written.designs, written.total) == (3, len(rows))
    page = visit(written.path)
    assert f"the first 3 of {len(rows)} mechanisms" in page.inner_text(".subset")
    assert rows["torque_formulas"].iloc[0][0] in page.inner_text("#drawings")
    assert page.locator("#drawings svg").first.locator("circle[data-tag=held]").count() == 1
    assert page.locator("#chart").is_hidden()


def test_a_split_says_which_shafts_its_row_numbers(visit, tmp_path):
    rows = pd.DataFrame({"split_id": ["s1-312-23"], "machines": [[2, 3]]})
    text = visit(atlas.report(rows, out=tmp_path / "a.html").path).inner_text("#drawings")
    assert "shafts in the id, members and machines" in text
    assert "0 case, 1 engine, 2 out, 3 mg2" in text
