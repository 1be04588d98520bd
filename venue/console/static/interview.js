// Before an attended run: a few questions in place of a profile, and the scenarios that then apply.
import { act, get, post } from "./api.js";
import { button, h, live, panel, span, words } from "./dom.js";

const NAMES = { oms: "Name of the OMS", oms_version: "Its version", tester: "Your name" };
const KINDS = { agency_only: "It trades for clients only", futures_only: "It trades futures only" };
const CAPABILITIES = {
  agency: "orders for clients", auction_only: "auction-only orders", block: "block trades", boc: "book-or-cancel",
  create_strategy: "creating strategies", cross: "cross trades", timed_cross: "crosses as one request", enlight: "EnLight", give_up: "give-up and take-up",
  gtc: "good-till-cancelled", gtd: "good-till-date", improve: "Improve", ioc: "immediate-or-cancel", market: "market orders",
  non_persistent: "non-persistent orders", oco: "one-cancels-the-other", pre_arranged: "pre-arranged trades",
  rfq: "requests for quote", smp: "self-match prevention", status: "status requests", stop: "stop orders",
  smp_instructions: "self-match instructions", smp_market_wide: "market-wide self-match ids",
  close_out: "closing long against short", market_data: "market data", mass_quote: "mass quotes",
};

export function byArea(rows) {
  const areas = [...new Set(rows.map((one) => one.area))];
  return areas.map((area) => [area[0].toUpperCase() + area.slice(1), rows.filter((one) => one.area === area)]);
}

const tick = (label, checked, onchange, properties) =>
  h("label", { class: "tick" }, h("input", { type: "checkbox", checked, onchange: (event) => onchange(event.target.checked), ...properties }), " ", label);

export async function interview({ done, canGoBack }) {
  const { profile, capabilities, not_selected: notSelected, saved_files: savedFiles } = await get("interview");
  const supported = new Set(profile.supports ?? capabilities);
  const unticked = new Set(notSelected);
  const stated = () => ({ ...profile, supports: capabilities.every((word) => supported.has(word)) ? null : [...supported] });
  let offers = await post("offers", stated());

  const list = live(() => byArea(offers).map(([area, ones]) => [
    h("h3", null, tick(area, ones.some((one) => !unticked.has(one.name)), (on) => choose(ones, on), { "data-key": area })),
    ones.map((one) => h("p", { class: one.obstacle ? "offer muted" : "offer" },
      tick(one.title, !one.obstacle && !unticked.has(one.name), (on) => choose([one], on), { disabled: !!one.obstacle, "data-key": one.name }),
      " ", span("muted", one.obstacle ? `(${one.obstacle})` : `[${one.rule}]`))),
  ]));
  const count = span("muted");
  const applying = () => offers.filter((one) => !one.obstacle && !unticked.has(one.name));
  function draw() {
    list.show([offers, [...unticked]]);
    count.textContent = `${applying().length} of ${offers.length} scenarios`;
  }
  function choose(ones, on) {
    for (const one of ones) unticked[on ? "delete" : "add"](one.name);
    draw();
  }
  const answered = (change) => (on) => act(async () => {
    change(on);
    offers = await post("offers", stated());
    draw();
  });
  const start = () => act(async () => {
    if (!applying().length) throw new Error("Tick at least one scenario.");
    await post("choose", { profile: stated(), names: offers.map((one) => one.name).filter((name) => !unticked.has(name)) });
    done();
  });
  const resume = (file) => act(async () => {
    await post("resume", { file });
    done();
  });
  const field = (key, label) =>
    h("label", null, span(null, label), h("input", { class: "line", value: profile[key], oninput: (event) => (profile[key] = event.target.value) }));

  draw();
  return h("div", { class: "view", style: "--columns: minmax(22rem, 2fr) minmax(0, 3fr)" },
    panel("Your OMS", null,
      savedFiles.filter((file) => file.resumable).map(({ name, note }) =>
        h("p", null, button(`Resume ${name}`, () => resume(name)), " ", span("muted", note))),
      h("div", { class: "fields" }, Object.entries(NAMES).map(([key, label]) => field(key, label))),
      h("h3", null, "What is its business?"),
      Object.entries(KINDS).map(([key, label]) => h("p", null, tick(label, profile[key], answered((on) => (profile[key] = on))))),
      h("div", { class: "fields" }, field("client", "A client's id, if it trades for clients only")),
      h("h3", null, "What can it do?"),
      h("div", { class: "ticks" }, capabilities.map((word) =>
        tick(CAPABILITIES[word] ?? words(word), supported.has(word), answered((on) => supported[on ? "add" : "delete"](word))))),
      savedFiles.filter((file) => !file.resumable).map(({ note }) => h("p", { class: "muted" }, note))),
    panel("Scenarios", null,
      h("div", { class: "bar" }, button(canGoBack ? "Start a new run" : "Start", start), canGoBack && button("Back to the run", done), count),
      list));
}
