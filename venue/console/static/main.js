// The frame: tabs, the clock, and the polling that keeps the open view live.
import { Refusal, act, get, post } from "./api.js";
import { certification } from "./certification.js";
import { check } from "./check.js";
import { button, h } from "./dom.js";
import { market } from "./market.js";
import { messages } from "./messages.js";
import { offBook } from "./off-book.js";
import { positions } from "./positions.js";
import { sessions } from "./sessions.js";
import { trades } from "./trades.js";

const POLL_MS = 400;
const VIEWS = { market, messages, sessions, certification, check, trades, positions, "off-book": offBook };
const built = {};
const status = document.getElementById("status");
const time = document.getElementById("time");
const names = Object.keys(VIEWS);
const current = () => (Object.hasOwn(VIEWS, location.hash.slice(1)) ? location.hash.slice(1) : names[0]);

const links = names.map((name, index) =>
  h("a", { href: `#${name}` }, h("kbd", null, `${index + 1}`), name[0].toUpperCase() + name.slice(1)));
document.querySelector("nav").append(...links);

const jumps = [["+1 s", 1000], ["+1 min", 60000], ["+1 h", 3600000]].map(([label, ms]) =>
  button(label, () => act(() => post("clock/advance", { ms }))));
document.getElementById("controls").append(
  ...jumps,
  button("Reset", () => confirm("Delete all orders, trades and violations?") && act(() => post("reset"))),
  button("Light/dark", switchTheme),
);

function switchTheme() {
  const dark = (localStorage.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light")) === "dark";
  document.documentElement.style.colorScheme = localStorage.theme = dark ? "light" : "dark";
}

function open() {
  const name = current();
  built[name] ??= VIEWS[name]();
  document.querySelector("main").replaceChildren(built[name].element);
  links.forEach((link, index) => (names[index] === name ? link.setAttribute("aria-current", "page") : link.removeAttribute("aria-current")));
  refresh();
}

// One round at a time, so that a slow venue or browser only lowers the rate.
let timer, running, again;
async function refresh() {
  if (running) return (again = true);
  [running, again] = [true, false];
  clearTimeout(timer);
  try {
    const health = await get("health");
    status.textContent = `${health.comp_id} · rulebook ${health.rulebook}`;
    status.title = status.textContent;
    time.textContent = `${health.time.slice(0, 19).replace("T", " ")} UTC`;
    time.title = `Business time, by the ${health.clock} clock`;
    status.className = "muted";
    for (const jump of jumps) {
      jump.disabled = health.clock !== "manual";
      jump.title = jump.disabled ? "Start the venue with --clock manual to move its clock" : "Move the clock";
    }
    await built[current()].refresh();
  } catch (error) {
    status.textContent = error instanceof Refusal ? error.message : "The venue does not answer. Trying again…";
    status.title = status.textContent;
    status.className = "bad";
    time.textContent = "";
  }
  running = false;
  timer = setTimeout(refresh, again ? 0 : document.hidden ? 10 * POLL_MS : POLL_MS);
}

addEventListener("hashchange", open);
addEventListener("acted", refresh);
addEventListener("keydown", (event) => {
  if (event.key === "Escape") document.activeElement.blur();
  if (event.target.matches("input, select") || event.ctrlKey || event.metaKey || event.altKey) return;
  if (names[event.key - 1]) location.hash = names[event.key - 1];
  if (event.key === "/") {
    event.preventDefault();
    document.querySelector("main input.line")?.focus();
  }
});
document.documentElement.style.colorScheme = localStorage.theme ?? "";
open();
