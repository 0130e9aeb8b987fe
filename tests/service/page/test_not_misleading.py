"""What is shown belongs to the present step, and nothing that was typed is lost unseen."""

from playwright.sync_api import expect

from tests.service.page.steps import MARKUP, cell, drop, enter, follow, press

AT_ONCE = """values => Object.entries(values).forEach(([path, value]) => {
  const box = Object.assign(document.getElementById(`slot-${path}`), { value });
  box.dispatchEvent(new Event("input"));
  box.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter" }));
})"""


def test_a_refusal_outlasts_the_next_entry(visit, start):
    page = visit("design", name=start(force=100, arm=400).sheet["name"])
    # Both are typed before either is answered. 200 N at 400 mm is 80 N m.
    cell(page, "force").wait_for()
    page.evaluate(AT_ONCE, {"force": "200", "limit": "90"})
    expect(page.get_by_text("These inputs lead to a design.")).to_be_visible()
    expect(page.get_by_text("force = 200 was not entered")).to_be_visible()
    expect(cell(page, "force")).to_have_value("100")
    expect(cell(page, "force")).to_have_attribute("aria-invalid", "true")
    page.keyboard.press("F8")
    page.keyboard.press("Enter")
    expect(cell(page, "moment")).to_have_value("80")
    expect(page.locator("[aria-invalid]")).to_have_count(0)
    expect(page.locator(".slot input:focus")).to_have_count(1)


def test_a_search_of_earlier_inputs_is_marked_and_a_loaded_design_can_be_freed(visit, start):
    page = visit("design", name=start(force=100).sheet["name"], tab="search")
    page.get_by_label("Also require").fill("arm < 400")
    press(page, "Search")
    expect(page.get_by_text("3 designs")).to_be_visible()
    # The model's own best has an arm of 400, which is not in the table.
    press(page, "Bill of materials")
    page.get_by_role("dialog").press("Escape")
    follow(page, "See it in the sheet")
    expect(cell(page, "arm")).to_have_value("300")
    enter(page, "force", "200")
    page.get_by_role("button", name="Free the earlier choices").click()
    expect(cell(page, "arm")).to_have_value("")
    follow(page, "Search")
    expect(page.get_by_text("The design has changed since this search.")).to_be_visible()
    press(page, "Search again")
    expect(page.get_by_text("2 designs")).to_be_visible()


def test_unsaved_text_is_told_of_and_survives_another_writer(visit, start, site):
    file = site.workspace.root / "beam.fdl"
    file.write_text("class beam parameter span real; end.")
    page = visit("design", name=start("beam.fdl").sheet["name"], tab="model")
    page.get_by_label("beam.fdl").fill(f"% {MARKUP}\nclass beam parameter depth real; end.")
    follow(page, "Sheet")
    expect(page.get_by_text("The model has changes that are not saved.")).to_be_visible()
    file.write_text("class beam parameter width real; end.")
    follow(page, "Edit the model")
    press(page, "Save")
    press(page, "Save mine in its place")
    expect(page.get_by_text("Not saved", exact=True)).to_be_hidden()
    follow(page, "Sheet")
    expect(cell(page, "depth")).to_be_visible()
    expect(page.get_by_role("complementary")).to_contain_text(MARKUP)


def test_one_files_options_do_not_reach_the_next(visit):
    page = visit("import")
    drop(page, "first.csv", "size,price\nM8,4\n")
    page.get_by_label("Currency").fill("EUR")
    drop(page, "second.csv", "size,price\nM8,4\n")
    expect(page.get_by_label("Currency")).to_have_value("")


def test_a_changed_answer_that_is_left_empty_stays_as_it_was(visit):
    page = visit("ask", topic="bearing")
    for number, reply in enumerate(["", "2 kN", "500"], 1):
        page.get_by_text(f"Question {number}", exact=True).wait_for()
        page.keyboard.type(f"{reply}\n")
    press(page, "500 N")
    expect(page.get_by_text("Left empty, it is 500 N.")).to_be_visible()
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="500 N")).to_be_visible()


def test_rounding_hides_no_difference_and_known_messages_turn_japanese(visit):
    page = visit("designs")

    def worded(text):
        return page.evaluate("async t => (await import('/page/lib/messages.js')).worded(t)", text)

    assert worded("a = 120.988898324358 and b = 80") == "a = 120.989 and b = 80"
    assert worded("a = 80.1000012345678 and b = 80.1") == "a = 80.100001 and b = 80.1"
    assert worded("2.0000000000001 is not an integer") == "2.0000000000001 is not an integer"
    press(page, "日本語")
    assert worded("Did you mean M8 or M10? Quite new.") == "M8 か M10 ではありませんか。 Quite new."
