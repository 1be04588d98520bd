"""The console in the system's Chromium, against a venue with a real FIX session."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.certification.test_attended import Run
from tests.support.floor import STAMP, shown
from tests.support.process import VenueProcess
from venue.reference.resources import resource_path

MARKUP = "<img/src=x/onerror=alert(1)>"

pytestmark = pytest.mark.xdist_group("browser")
expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    path = os.environ.get("VENUE_CHROMIUM") or next(filter(None, found), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium was found")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def running():
    with VenueProcess() as venue:
        yield venue


@pytest.fixture
def alpha(running):
    running.ask("reset", {})
    connection = running.connect("ALPHA").log_on()
    yield connection
    connection.log_out()


@pytest.fixture
def page(browser, running):
    page, faults = browser.new_page(), []
    page.on("pageerror", faults.append)
    page.goto(f"http://127.0.0.1:{running.control_port}/")
    yield page
    page.close()
    assert faults == []


def order(cl_ord_id, side, quantity, price, extra=""):
    return f"35=D|11={cl_ord_id}|55=IDX|54={side}|38={quantity}|40=2|44={price}|60={STAMP}|{extra}"


def panel(page, title):
    return page.get_by_role("region", name=title, exact=True)


def test_fix_order_appears_and_the_ticket_fills_it(alpha, page):
    alpha.ask(order("a", 1, 7, "99.5"))

    panel(page, "Book").get_by_role("row", name="7 99.5").click()
    page.get_by_label("Quantity").fill("3")
    page.get_by_role("button", name="Sell").click()

    expect(panel(page, "Trades").get_by_role("row", name="3 99.5 ALPHA BRAVO")).to_be_visible()
    expect(panel(page, "Book").get_by_role("row", name="4 99.5")).to_be_visible()
    assert shown(alpha.drain(), 11, 32, 31) == ["11=a|32=3|31=99.5"]

    page.get_by_text("Self-match", exact=True).click()
    page.get_by_label("Self-match id").fill("7")
    page.get_by_label("Self-match instruction").select_option("cancel aggressive")
    page.get_by_role("button", name="Sell").click()
    expect(page.get_by_text("--rulebook 2026-11").first).to_be_visible()


def test_markup_in_an_id_stays_text(alpha, page):
    alpha.ask(order(MARKUP, 1, 1, "99", "59=7"))
    expect(panel(page, "Not in the depth")).to_contain_text(MARKUP)

    page.keyboard.press("2")
    page.get_by_role("cell", name="NewOrderSingle").first.click()

    expect(panel(page, "Fields")).to_contain_text(f"11={MARKUP}")
    assert page.locator("img").count() == 0


def test_reject_leads_to_its_rule_and_an_id_to_its_history(alpha, page):
    alpha.ask(order("first", 2, 1, "100"))
    alpha.ask(order("second", 2, 2, "100").replace("35=D", "35=G|41=first"))
    alpha.ask(order("crossing", 1, 1, "100"))
    page.keyboard.press("2")

    page.get_by_role("button", name="CROSS_NO_REQUEST [2.6(1)]").click()
    expect(page.get_by_role("dialog")).to_contain_text("may not knowingly trade with itself")
    page.keyboard.press("Escape")
    page.get_by_role("button", name="first").first.click()

    expect(panel(page, "Messages").locator("tbody button")).to_have_text(["second", "second", "first", "first"])


def test_countdown_clock_and_phase(alpha, page):
    alpha.ask("35=R|131=r|146=1|55=IDX|54=8|38=10")
    expect(panel(page, "Trade requests and Improve")).to_contain_text("opens in 1.0 s")

    page.get_by_role("button", name="+1 s").click()
    expect(panel(page, "Trade requests and Improve")).to_contain_text("open for 60.0 s")
    page.get_by_role("button", name="+1 h").click()
    expect(panel(page, "Violations")).to_contain_text("TRADE_REQUEST_UNUSED")
    page.get_by_label("Phase").select_option("opening_auction")
    expect(panel(page, "Book")).to_contain_text("No indicative price")


def test_failed_logon_and_a_fault(running, alpha, page):
    with running.connect("STRICT") as wrong:
        wrong.send("35=A|98=0|108=30|554=wrong")
        wrong.until_closed()
    for comp_id in ("STRICT", MARKUP):
        with running.connect(comp_id) as wrong:
            wrong.send("35=A|98=0|108=30")
            wrong.until_closed()
    page.keyboard.press("3")
    expect(panel(page, "Sessions").get_by_role("row", name="STRICT")).to_contain_text("password is missing")
    notices = panel(page, "Notices").locator("tbody tr")
    expect(notices).to_contain_text([MARKUP, "password is missing", "password is wrong"])
    assert page.locator("img").count() == 0

    page.get_by_label("Fault", exact=True).select_option("reject")
    page.get_by_role("button", name="Inject").click()
    expect(panel(page, "Sessions").get_by_role("row", name="logged on")).to_contain_text("reject")

    assert alpha.ask(order("a", 1, 1, "99"))[0][58].startswith("INJECTED_REJECT")


def test_logging_out_and_resetting_numbers(running, page):
    row = panel(page, "Sessions").get_by_role("row", name="EARS")
    with running.connect("EARS").log_on() as ears:
        page.keyboard.press("3")
        row.get_by_role("button", name="Log out").click()
        assert shown([ears.receive()], 35, 58) == ["35=5|58=logged out by the operator"]
        ears.log_out()
    expect(row.get_by_role("button", name="Log out")).to_be_disabled()
    numbers = row.locator("td:nth-child(5), td:nth-child(6)")

    page.once("dialog", lambda dialog: dialog.dismiss())
    row.get_by_role("button", name="Reset numbers").click()
    # A Logon and a Logout each way.
    assert [one["next_inbound"] for one in running.ask("sessions") if one["comp_id"] == "EARS"] == [3]
    page.once("dialog", lambda dialog: dialog.accept())
    row.get_by_role("button", name="Reset numbers").click()
    expect(numbers).to_have_text(["1", "1"])

    # The same page serves for the layout, as each new one costs a second.
    page.keyboard.press("1")
    expect(panel(page, "Book")).to_be_visible()
    page.set_viewport_size({"width": 1280, "height": 800})
    assert page.locator("header").bounding_box()["height"] < 50
    page.set_viewport_size({"width": 1024, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 1024


def test_dropped_log_is_checked(page):
    page.keyboard.press("5")

    page.get_by_label("Log file").set_input_files(resource_path("sessions/recordings/overfill.log"))

    expect(page.frame_locator("iframe").locator("body")).to_contain_text("OVERFILL")


def test_bust_removes_the_position_and_makes_no_price(running, alpha, page):
    alpha.ask(order("a", 1, 7, "100"))
    running.ask("sessions/BRAVO/actions", {"line": "sell 7 IDX @ 100"})
    page.keyboard.press("7")
    expect(panel(page, "Positions").get_by_role("row", name="ALPHA").locator(".buy")).to_have_text("7")

    page.keyboard.press("6")
    page.get_by_role("row", name="7 100 ALPHA BRAVO").click()
    page.get_by_label("Objection", exact=True).fill(MARKUP)
    page.get_by_role("button", name="Object").click()
    expect(panel(page, "Objections")).to_contain_text(MARKUP)
    page.get_by_label("Reference price").fill("100")
    page.get_by_role("button", name="Apply as a mistrade").click()
    expect(panel(page, "Board")).to_contain_text("[2.9.")
    page.get_by_label("Reference price").fill("50")
    page.get_by_role("button", name="Apply as a mistrade").click()
    expect(panel(page, "Board")).to_contain_text("Loss: 8750")  # 7 contracts, 50 points, 25 a point
    expect(page.get_by_role("row", name="7 100 ALPHA BRAVO")).to_contain_text("cancelled")

    page.keyboard.press("7")
    expect(panel(page, "Positions")).to_contain_text("No positions.")
    page.keyboard.press("1")
    expect(panel(page, "Trades").locator("tbody tr")).to_contain_text(["revised"])
    expect(panel(page, "Trades").locator("tbody tr")).to_have_count(1)


def test_an_attended_run_from_the_interview_to_the_report(browser, tmp_path):
    run, page, faults = Run(tmp_path), browser.new_page(), []
    page.on("pageerror", faults.append)
    try:
        run.read_until("Make the OMS send")
        for foreign in ({"Host": "example.com"}, {"Origin": "http://example.com"}):
            assert page.request.get(f"{run.url}api/run", headers=foreign).status == 403
        assert page.request.post(f"{run.url}api/resume", data={"file": "first.toml"}).status == 409
        page.goto(run.url)
        page.get_by_label("Name of the OMS").fill(MARKUP)
        page.get_by_label("good-till-date", exact=True).uncheck()
        expect(panel(page, "Scenarios")).to_contain_text("the OMS does not support gtd")
        page.get_by_role("button", name="Start").click()
        run.buy(5)
        run.heartbeat()
        expect(panel(page, "Steps")).to_contain_text("<b>One order</b>")
        expect(panel(page, "Steps")).to_contain_text("o1 has first ClOrdID(11) o1")
        expect(page.get_by_role("button", name="The OMS will not send it")).to_be_disabled()
        page.get_by_label("open quantity of o1").fill("three")
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_contain_text('"three" is no whole number')
        page.get_by_label("open quantity of o1").fill("3")
        page.keyboard.press("Enter")
        run.heartbeat()
        expect(panel(page, "Steps")).to_contain_text("second [")
        page.get_by_role("button", name="Skip").click()

        expect(page.frame_locator("iframe").locator("body")).to_contain_text("1 passed, 1 skipped")
        assert MARKUP in run.report()
        assert faults == []
    finally:
        run.process.kill()
        page.close()
