// The daily trade report, and the objections on record.
import { act, get } from "./api.js";
import { board } from "./board.js";
import { clock, h, live, offBookName, panel, span, table } from "./dom.js";
import { firmFilter } from "./firms.js";

const MOST_ROWS = 300;
const STALE_MS = 5000;
const ENTERED = { counter: "counter-trade to", correction: "correction of", assumption: "assumption of" };

export function trades() {
  let chosen, loaded, report = [];
  const firm = firmFilter();
  const day = h("input", { type: "date", "aria-label": "Day", title: "Today if empty" });
  const wanted = h("input", { class: "line", placeholder: "Trade id or instrument", "aria-label": "Find" });
  const actions = board();

  const list = live(({ rows, count, id }) => [
    count > rows.length && h("p", { class: "muted" }, `The latest ${rows.length} of ${count} trades.`),
    table(["Trade#", "Time", "Instrument~", "Quantity#", "Price#", "Buyer~", "Seller~", "Kind", "State"], rows.map((one) => ({
      key: one.trade,
      chosen: one.trade === id,
      choose: () => act(() => actions.choose((chosen = one))),
      cells: [one.trade, clock(one.time).slice(0, 8), one.name, one.quantity, one.state ? h("s", null, one.price) : one.price,
        one.buyers.join(", "), one.sellers.join(", "), drawKind(one), span("bad", one.state)],
    })), { empty: "No trades." }),
  ]);
  const objections = live((rows) =>
    table(["Time", "Firm", "Trade#", "Objection~"], rows.toReversed().map((one) => [clock(one.time), one.firm, one.trade, one.text])));

  const element = h("div", { class: "view", style: "--columns: minmax(0, 1fr) 29rem" },
    panel("Daily trade report", null, h("div", { class: "bar" }, firm, day, wanted), list),
    h("div", { class: "column" },
      panel("Board", { class: "grow" }, actions.element),
      panel("Objections", { style: "max-height: 25%" }, objections)));

  async function refresh() {
    const [latest, raised] = await Promise.all([get("trades", { limit: 1 }), get("objections"), firm.refresh()]);
    // A day's report can be long, so it is not fetched in every round.
    const version = JSON.stringify([latest, day.value, Math.floor(Date.now() / STALE_MS)]);
    if (version !== loaded) [report, loaded] = [byTrade(await get("trade-report", { day: day.value, limit: 10000 })), version];
    // After a reset the same id names another trade.
    if (chosen && !report.some((one) => one.trade === chosen.trade && one.time === chosen.time)) actions.choose((chosen = null));
    const text = wanted.value.trim().toUpperCase();
    const rows = report.filter((one) =>
      (!firm.value || [...one.buyers, ...one.sellers].includes(firm.value)) &&
      (/^\d+$/.test(text) ? [one.trade, one.revises].includes(Number(text)) : one.name.toUpperCase().includes(text)));
    list.show({ rows: rows.slice(-MOST_ROWS).reverse(), count: rows.length, id: chosen?.trade });
    objections.show(raised);
  }
  return { element, refresh };
}

// The report has a line for each buyer and seller.
function byTrade(lines) {
  const successors = new Map(lines.filter((line) => line.revises).map((line) => [line.revises, line]));
  return [...Map.groupBy(lines, (line) => line.trade).values()].map((parts) => {
    const { trade, time, name, price, kind, off_book, revises, revised } = parts[0];
    const [buys, sells] = ["buy", "sell"].map((side) => parts.filter((part) => part.side === side));
    const [buyers, sellers] = [buys, sells].map((side) => [...new Set(side.map((part) => part.firm))]);
    const quantity = buys.reduce((sum, part) => sum + part.quantity, 0);
    return { trade, time, name, price, kind, off_book, revises, quantity, buyers, sellers, state: revised ? fate(successors.get(trade)) : "" };
  });
}

function fate(successor) {
  if (!successor) return "revised on a later day";
  return { counter: "cancelled", correction: `corrected to ${successor.price}`, assumption: "leg assumed" }[successor.kind];
}

function drawKind({ kind, off_book, revises }) {
  if (revises) return span("muted", `${ENTERED[kind]} ${revises}`, off_book && ", off-book");
  return off_book ? span("warn", `off-book: ${offBookName(off_book)}`) : span("muted", kind);
}
