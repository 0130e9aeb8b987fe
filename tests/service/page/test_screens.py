"""Each screen of the workbench, as a user goes through it. The lever is in ../conftest.py."""

from playwright.sync_api import expect

from tests.service.page.steps import MARKUP, cell, drop, enter, follow, press


def test_the_catalog_leads_from_a_filter_to_a_parts_files(visit):
    page = visit("catalog")
    page.get_by_role("navigation", name="Classes").get_by_title("deep_groove_ball_bearing").click()
    page.get_by_label("Filter", exact=True).fill("bore = 25, outer_diameter = 52")
    page.keyboard.press("Enter")
    expect(page.get_by_text("1 standard size", exact=True)).to_be_visible()
    page.get_by_role("link", name="6205", exact=True).click()
    expect(page.get_by_role("region", name="Vendors").locator("thead")).to_contain_text("NSK")
    expect(page.get_by_role("region", name="Sources")).to_contain_text("JIS B 15")
    expect(page.get_by_alt_text("Drawing of")).to_be_visible()
    with page.expect_download() as download:
        press(page, "STL")
    assert download.value.suggested_filename == "deep_groove_ball_bearing_6205.stl"
    press(page, "日本語")
    expect(page.get_by_role("region", name="諸元")).to_contain_text("外径")
    page.get_by_role("link", name="カタログ", exact=True).click()
    page.get_by_role("searchbox").fill("hex_nut:m8-8")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text("M8-8")


def test_a_table_is_imported_and_then_edited(visit, site):
    page = visit("import")
    drop(page, "rings.csv", f"size,Tarif\nM8,4\n{MARKUP},5\nM10,6\n")
    page.get_by_label("Currency").fill("JPY")
    page.get_by_role("combobox").first.select_option("plain_washer")
    page.locator(".problems").get_by_role("button", name="Supplier").click()
    page.keyboard.type("rings")
    expect(page.locator("td.fault")).to_have_text(MARKUP)
    expect(page.get_by_role("button", name="Import these rows")).to_be_disabled()
    page.get_by_label("Column B").select_option("price")
    page.get_by_label("Skip faulty rows").check()
    press(page, "Import these rows")
    expect(page.get_by_text("Imported 2 rows into rings.")).to_be_visible()
    assert site.repo.part("plain_washer:M10@rings").price == 6

    page.get_by_role("link", name="My classes").click()
    page.get_by_role("link", name="rings").click()
    price = page.get_by_label("price 3")
    price.fill("six")
    expect(price).to_have_attribute("aria-invalid", "true")
    price.fill("7")
    press(page, "Save")
    expect(page.get_by_text("Saved, with no problems.")).to_be_visible()
    assert site.repo.part("plain_washer:M10@rings").price == 7
    follow(page, "My classes")
    press(page, "Remove rings")
    press(page, "Remove")
    expect(page.get_by_role("dialog")).to_have_count(0)
    expect(page.get_by_role("link", name="rings")).to_have_count(0)


def test_a_class_is_made_with_its_attributes_and_schemas(visit, site):
    page = visit("classes")
    press(page, "New class")
    page.keyboard.type("spacer\n")
    page.get_by_label("Title").fill(MARKUP)
    press(page, "Add an attribute")
    page.keyboard.type("bore")
    press(page, "Add a column")
    page.keyboard.type("bore\n12")
    page.get_by_label("Checks (CRS)").fill("bore < length")
    expect(page.locator(".problems.bad")).to_contain_text("bore < length")
    page.get_by_label("bore 2").fill("4")
    press(page, "Save")
    expect(page.get_by_text("Saved, with no problems.")).to_be_visible()
    assert site.repo.part("spacer:A").bore == 4
    expect(visit("catalog", **{"class": "spacer"}).get_by_role("heading", level=1)).to_have_text(
        MARKUP
    )


def test_a_newcomer_gets_from_a_ready_model_to_a_bill(visit):
    page = visit("designs")
    press(page, "Choose bolts")
    expect(page.locator(".slot.wanted label")).to_have_count(3)
    page.get_by_role("complementary").get_by_role("button", name="pull").click()
    expect(cell(page, "pull")).to_be_focused()
    press(page, "日本語")
    expect(page.get_by_text("値が不足しています。")).to_be_visible()
    enter(page, "pull", "many")
    expect(page.get_by_role("alert")).to_contain_text("数値ではありません")
    press(page, "English")
    expect(page.get_by_text("Values are missing.")).to_be_visible()
    for path, value in {"pull": "20 kN", "least_length": "40", "safety_factor": "4"}.items():
        enter(page, path, value)
    press(page, "Fill in the best design")
    expect(cell(page, "cost")).not_to_have_value("")
    press(page, "Bill of materials")
    bill = page.get_by_role("dialog")
    expect(bill).to_contain_text(f"Total: {cell(page, 'cost').input_value()} JPY")
    expect(bill).to_contain_text("invented")


def test_the_sheet_works_by_keyboard(visit):
    page = visit("designs")
    page.get_by_label("New design from lever.fdl").press("Enter")
    page.get_by_role("button", name="Create").press("Enter")
    cell(page, "force").focus()
    page.keyboard.type("[0.15 kN]\n")
    expect(page.get_by_label("Pin force")).to_have_attribute("aria-pressed", "true")
    expect(cell(page, "arm")).to_be_focused()
    page.keyboard.press("Alt+ArrowDown")
    expect(page.get_by_role("option")).to_have_text(["100", "200", "300"])
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(cell(page, "moment")).to_have_value("30")
    expect(page.locator(".slot.changed label")).to_have_text(["arm", "moment"])
    expect(page.locator(".slot .mark")).to_have_text(["@", "@", "", "^"])
    for key in ("ArrowDown", "ArrowDown", "F1"):
        page.keyboard.press(key)
    expect(page.get_by_role("region", name="Why")).to_contain_text("150 * 200 / 1000 = 30")
    page.keyboard.press("Control+z")
    expect(cell(page, "moment")).to_have_value("")
    page.keyboard.press("Control+y")
    expect(cell(page, "moment")).to_have_value("30")

    enter(page, "arm", "400")
    expect(page.locator("[data-verdict] .constraints")).to_contain_text("moment =< limit")
    expect(cell(page, "arm")).to_have_value("200")
    page.get_by_role("button", name="limit = 60 N·m").press("Enter")
    expect(cell(page, "moment")).to_have_value("60")


def test_a_second_tab_is_told_and_overwrites_nothing(visit, start):
    other = start(force=100)
    page = visit("design", name=other.sheet["name"])
    cell(page, "force").fill("300")
    other.change("set", set={"force": 200})
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("changed elsewhere")
    expect(cell(page, "force")).to_have_value("200")
    other.change("set", set={"force": 250})
    expect(cell(page, "force")).to_have_value("250")


def test_candidates_narrow_as_values_arrive(visit, start):
    page = visit("design", name=start("examples/lathe/lathe.fdl").sheet["name"])
    found = page.get_by_label("Candidates for bearing")
    expect(found).to_contain_text("4 tests wait")
    enter(page, "bearing!bore", "25")
    enter(page, "bearing!housing", "52")
    expect(found).to_contain_text("2 tests wait")
    expect(found.get_by_role("link", name="6205@NSK")).to_have_count(1)
    expect(found.get_by_role("link", name="6305@NSK")).to_have_count(0)
    press(page, "motor")
    expect(page.get_by_role("region", name="motor")).to_have_count(0)


def test_a_search_is_plotted_and_a_design_loaded_with_its_papers(visit, start):
    tab = start("examples/assemblies/lap_joint.fdl", load="20 kN")
    page = visit("design", name=tab.sheet["name"], tab="search")
    page.get_by_label("At most").fill("8")
    press(page, "Search")
    expect(page.locator(".plot circle")).to_have_count(8)
    bolt = page.locator('tr[data-index="7"] td').nth(3).inner_text()
    page.locator('circle[data-index="7"]').dispatch_event("click")
    expect(page.get_by_text("Design 8 is loaded.")).to_be_visible()
    press(page, "Bill of materials")
    expect(page.get_by_role("dialog")).to_contain_text(bolt)
    page.keyboard.press("Escape")
    press(page, "Exploded view")
    expect(page.get_by_role("dialog").get_by_role("img")).to_be_visible()
    page.keyboard.press("Escape")
    with page.expect_popup() as report:
        press(page, "Calculation sheet")
    expect(report.value.locator("body")).to_contain_text(bolt)
    report.value.close()
    page.get_by_role("link", name="See it in the sheet").click()
    expect(cell(page, "bolt")).to_have_value(bolt)


def test_the_editor_marks_an_error_in_place_and_saves(visit, site):
    page = visit("designs")
    press(page, "New model")
    page.keyboard.type("crank\n")
    editor = page.get_by_role("textbox", name="crank.fdl")
    text = editor.input_value()
    editor.fill(text.replace("force * arm", "force * armm"))
    expect(page.locator(".line.faulty .wrong")).to_have_text("armm")
    editor.fill(text.replace("default(100)", "default(1e3)"))
    expect(page.get_by_text("No problems")).to_be_visible()
    editor.press("Control+s")
    expect(page.get_by_role("button", name="Save", exact=True)).to_be_disabled()
    assert "1e3" in (site.workspace.root / "crank.fdl").read_text()


def part(page, path):
    return page.locator(f'.node[aria-label^="{path}: "]')


def test_the_lathe_gains_a_gear_stage_when_more_torque_is_asked(visit, start):
    tab = start("examples/lathe/variable.fdl", top_speed=6000, torque=19.39)
    page = visit("design", name=tab.sheet["name"])
    expect(cell(page, "stages")).to_have_value("2")
    enter(page, "torque", "80")
    expect(cell(page, "stages")).to_have_value("3")
    expect(page.get_by_role("region", name="gears_1!middle", exact=True)).to_be_visible()
    page.get_by_role("link", name="Structure").click()
    expect(part(page, "gears_1!middle")).to_be_visible()
    press(page, "Undo")
    expect(part(page, "gears_1!middle")).to_have_count(0)


def test_a_gearbox_is_put_together_on_the_diagram(visit, start):
    tab = start("examples/lathe/variable.fdl", automatic=0)
    page = visit("design", name=tab.sheet["name"], tab="structure")

    def apply(operation, cls, name=None):
        press(page, cls)
        press(page, operation)
        if name:
            page.get_by_label("Name").fill(name)
        press(page, "Apply")
        expect(page.get_by_role("dialog")).to_have_count(0)

    apply("Add", "gear_train", "gears")
    part(page, "main!shaft").press("Enter")
    part(page, "gears!output").press("Shift+Enter")
    press(page, "Merge")
    expect(part(page, "gears!output")).to_have_count(0)
    part(page, "gears").click()
    apply("Assemble", "stage", "middle")
    panels = {panel["path"]: panel for panel in tab.another().sheet["panels"]}
    assert "main!shaft" in [held["panel"] for held in panels["gears!middle"]["parts"]]

    page.get_by_role("button", name="hex_nut", exact=True).drag_to(part(page, "motor"))
    page.get_by_label("Designation").fill("M8-8")
    press(page, "Apply")
    expect(part(page, "motor!hex_nut")).to_contain_text("M8-8")
    part(page, "motor!hex_nut").click()
    apply("Swap", "annex_hex_nut")
    expect(part(page, "motor!hex_nut")).to_contain_text("annex_hex_nut")
    press(page, "Delete")
    expect(part(page, "motor!hex_nut")).to_have_count(0)


def test_a_class_of_the_shipped_library_is_brought_in(visit, start, site):
    (site.workspace.root / "frame.fdl").write_text("class frame parameter span real; end.")
    page = visit("design", name=start("frame.fdl").sheet["name"], tab="structure")
    press(page, "box")
    press(page, "Add")
    press(page, "Apply")
    expect(part(page, "box")).to_be_visible()
    assert 'use "partlib/geometry.fdl".' in (site.workspace.root / "frame.fdl").read_text()


def test_alternatives_are_judged_and_compared(visit, start):
    page = visit("design", name=start(force=100).sheet["name"], tab="alternatives")
    press(page, "New alternative")
    page.keyboard.type("heavy\n")
    expect(page.get_by_text("Steps of heavy")).to_be_visible()
    page.get_by_role("link", name="Sheet", exact=True).click()
    enter(page, "force", "900")
    expect(page.get_by_text("No design meets these inputs.")).to_be_visible()
    page.get_by_role("link", name="Alternatives").click()
    expect(page.locator(".branches .badge")).to_have_text(["feasible", "infeasible", "open"])
    expect(page.get_by_role("region", name="Side by side").locator("tbody td")).to_have_text(
        ["Input", "force", "100 N", "900 N"]
    )


def test_the_dialogue_ends_in_a_design(visit):
    page = visit("ask")
    page.get_by_role("link", name="bearing").click()
    page.get_by_text("Question 1", exact=True).wait_for()
    replies = {"radial load": "2 kN", "how fast": "1000"}
    for number in range(1, 40):
        following = page.get_by_text(f"Question {number}", exact=True)
        following.or_(page.get_by_role("region", name="The design")).wait_for()
        if not following.count():
            break
        box = page.locator("input[type=text]:not([placeholder])")
        if box.count():
            asked = box.get_attribute("aria-label").lower()
            box.fill(next(reply for word, reply in replies.items() if word in asked))
        page.keyboard.press("Enter")
    part = page.get_by_role("region", name="The design").get_by_role("link").first.inner_text()
    press(page, "Go on in the sheet")
    expect(page.locator(".slot.whole input").first).to_have_value(part)
