"""What a user does on many screens."""

MARKUP = "<img src=x onerror=alert(1)>"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def cell(page, path):
    return page.locator(f'[id="slot-{path}"]')


def enter(page, path, text):
    cell(page, path).fill(text)
    cell(page, path).press("Enter")


def drop(page, name, text):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    page.locator("input[type=file]").set_input_files(file)
    page.locator(".drop").get_by_text(name).wait_for()
