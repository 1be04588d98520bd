// The market view: instruments, the ladder, trades, the ticket, and what waits.
import { act, get, post, ruleText } from "./api.js";
import { button, clock, h, live, panel, picker, span, table, words } from "./dom.js";
import { ticket } from "./ticket.js";

const OFF_BOOK_PERIODS = ["trading", "post_trading", "closed"];
const DEPTH = 10;
const seconds = (ms) => `${(ms / 1000).toFixed(1)} s`;
const signed = (ratio) => (ratio > 0 ? `+${ratio}` : ratio);

export function market() {
  let chosen, listed = [];
  const nameOf = (id) => listed.find((one) => one.id === id)?.name ?? id;
  const product = (action, body) => act(() => post(`products/${encodeURIComponent(chosen.symbol)}/${action}`, body));
  const orderTicket = ticket(() => chosen);

  const instruments = live(({ rows, id }) =>
    table(["Instrument~", "Id#", "Last#"], rows.map((one) => ({
      key: one.id,
      chosen: one.id === id,
      choose: () => act(() => ([chosen, announced.textContent] = [one, ""])),
      cells: [drawName(one), span("muted", one.id), one.last_price ?? ""],
    }))));
  const phase = picker("Phase", () => product("phase", { phase: phase.value }));
  const halt = button("Halt", () => product("halt", { halted: chosen.phase !== "halted" }));
  const interrupt = button("Interrupt", () => product("volatility-interruption", { instrument: chosen.id }), { title: "Start a volatility auction" });
  const period = picker("Off-book period", () => product("off-book-period", { period: period.value }));
  period.offer(OFF_BOOK_PERIODS.map((name) => [name, `off-book ${words(name)}`]));
  const fastMarket = [["Begin", true], ["End", false]].map(([label, fast]) => button(label, async () => {
    const { symbol } = chosen;
    if (await product("fast-market", { fast })) announced.textContent = `${fast ? "Begun" : "Ended"} in ${symbol}`;
  }, { "aria-label": `${label} fast market` }));
  const announced = h("span", { class: "muted", role: "status" });
  const title = h("strong");
  const ladder = live((book) => drawLadder(book, orderTicket.setPrice));
  const hidden = live(drawHidden);
  const trades = live(drawBookTrades);
  const crosses = live((data) => drawCrosses(data, nameOf));
  const violations = live((rows) =>
    table(["Time", "Firm", "Breach~"], rows.toReversed().map((one) => [clock(one.time), one.firm, ruleText(one.text)])));

  const element = h("div", { class: "view", style: "--columns: minmax(15rem, 19rem) minmax(20rem, 1fr) minmax(18rem, 1.2fr)" },
    panel("Instruments", null, instruments),
    h("div", { class: "column" },
      panel("Book", { class: "grow" }, h("div", { class: "bar" }, title, phase, halt, interrupt),
        h("div", { class: "bar" }, period, "Fast market", fastMarket, announced), ladder),
      panel("Not in the depth", null, hidden),
      panel("Ticket", null, orderTicket.element)),
    h("div", { class: "column" },
      panel("Trades", { class: "grow" }, trades),
      panel("Trade requests and Improve", null, crosses),
      panel("Violations", { style: "max-height: 25%" }, violations)));

  async function refresh() {
    const all = (await get("instruments")).filter((one) => !one.expired);
    listed = [...new Set(all.map((one) => one.symbol))].flatMap((symbol) => all.filter((one) => one.symbol === symbol));
    chosen = listed.find((one) => one.id === chosen?.id) ?? listed[0];
    instruments.show({ rows: listed, id: chosen?.id });
    if (!chosen) return;
    const { id, symbol } = chosen;
    const [book, outside, latest, waiting, breaches, periods, phases] = await Promise.all([
      get(`books/${id}`, { depth: DEPTH }), get(`books/${id}/hidden`), get("trades", { instrument: id, limit: 200 }),
      get("crosses"), get("violations", { limit: 50 }), get("off-book/periods"), get("phases"), orderTicket.refresh(),
    ]);
    title.textContent = nameOf(id);
    phase.offer([...new Set([...phases, book.phase])].map((name) => [name, words(name)]));
    if (document.activeElement !== phase) phase.value = book.phase;
    period.hidden = !periods[symbol];
    if (document.activeElement !== period) period.value = periods[symbol];
    halt.textContent = book.phase === "halted" ? "Resume" : "Halt";
    ladder.show(book);
    hidden.show(outside);
    trades.show(latest);
    crosses.show(waiting);
    violations.show(breaches);
  }
  return { element, refresh };
}

function drawName({ name, phase, symbol, strategy_name, legs }) {
  const kind = phase === "continuous" ? "" : "warn";
  if (!legs.length) return span(kind, name);
  const short = (leg) => span("leg", `${signed(leg.ratio)} ${leg.name.replace(`${symbol} `, "")}${leg.price ? ` @ ${leg.price}` : ""}`);
  return [span(kind, `${symbol} ${strategy_name}`), h("div", { class: "muted" }, legs.map((leg) => [short(leg), " "]))];
}

function drawLadder(book, setPrice) {
  const largest = Math.max(...[...book.bids, ...book.asks].map((level) => level.quantity));
  const bar = (side, { quantity }) =>
    h("span", { class: `depth ${side}`, style: `--share: ${(100 * quantity) / largest}%; --towards: to ${side === "buy" ? "left" : "right"}` }, quantity);
  const rows = new Map();
  for (const [side, levels] of [["sell", book.asks], ["buy", book.bids]]) {
    for (const level of levels) rows.set(level.price, { ...rows.get(level.price), [side]: bar(side, level) });
  }
  for (const [side, level] of [["sell", book.synthetic_ask], ["buy", book.synthetic_bid]]) {
    if (!level) continue;
    const row = rows.get(level.price);
    const mark = h("span", { class: `synthetic ${side}`, title: "From orders in other books" }, `${level.quantity} synthetic`);
    rows.set(level.price, { ...row, [side]: [row?.[side], mark] });
  }
  const sorted = [...rows].sort(([one], [other]) => other - one);
  const { indicative } = book;
  return [
    book.phase.endsWith("auction") && h("p", { class: "warn" },
      indicative ? `Indicative price ${indicative.price}, for ${indicative.quantity} contracts` : "No indicative price"),
    table(["Bid#", "Price", "Offer"],
      sorted.map(([price, { buy, sell }]) => ({ key: price, choose: () => setPrice(price), cells: [buy, price, sell] })),
      { kind: "ladder", empty: "The book is empty." }),
  ];
}

function drawHidden(orders) {
  const why = (one) => one.stop_price ? `stop ${one.stop_price}` : one.place === "waiting" ? `${one.auction_only} auctions` : one.place === "book" ? "at market" : one.place;
  return table(["Session", "Order~", "Side", "Open#", "Price#", "Waits"],
    orders.map((one) => [one.session, one.client_order_id, span(one.side, one.side), one.open, one.price ?? "market", why(one)]),
    { empty: "No market, stop, auction-only or deferred orders." });
}

// Off-book trades and those that the exchange entered make no price, and belong in the trades view.
function drawBookTrades(all) {
  const revised = new Set(all.map((one) => one.revises));
  const trades = all.filter((one) => one.price_forming).map((one) => ({ ...one, revised: revised.has(one.id) }));
  return [
    drawChart(trades.filter((one) => !one.revised)),
    trades.length < all.length && h("p", { class: "muted" }, "Off-book trades, counter-trades and corrections are in the trades view."),
    drawTrades(trades),
  ];
}

function drawTrades(trades) {
  const firms = (parts) => [...new Set(parts.map((part) => part.firm))].join(", ");
  const legs = (trade) => trade.legs.map((leg) => h("div", { class: "leg", title: leg.name }, `${signed(leg.ratio)} ${leg.instrument} @ ${leg.price}`));
  return table(["Time", "Quantity#", "Price#", "Buyer~", "Seller~", "Kind~"],
    trades.toReversed().map((one) => [clock(one.time), one.quantity, one.revised ? h("s", null, one.price) : one.price,
      firms(one.buyers), firms(one.sellers), one.revised ? span("bad", "revised") : span("muted", one.kind, legs(one))]),
    { empty: "No trades yet." });
}

// One step for each trade, since a quiet hour would squeeze a busy minute into a dot.
function drawChart(trades) {
  if (trades.length < 2) return null;
  const prices = trades.map((trade) => Number(trade.price));
  const [low, high] = [Math.min(...prices), Math.max(...prices)];
  const y = (price) => (high === low ? 50 : 95 - (90 * (price - low)) / (high - low));
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  path.setAttribute("d", `M0 ${y(prices[0])}${prices.map((price, index) => `V${y(price)}H${index + 1}`).join("")}`);
  const attributes = { class: "chart", viewBox: `0 0 ${prices.length} 100`, preserveAspectRatio: "none", role: "img", "aria-label": "Trade prices" };
  for (const [name, value] of Object.entries(attributes)) svg.setAttribute(name, value);
  svg.append(path);
  return [h("p", { class: "muted" }, `Last ${trades.length} trades: high ${high}, low ${low}`), svg];
}

function drawCrosses({ requests, improves, timed_crosses }, nameOf) {
  const countdown = ({ age_ms, opens_ms, closes_ms }) => [
    h("progress", { max: closes_ms, value: closes_ms - age_ms }), " ",
    age_ms < opens_ms ? span("warn", `opens in ${seconds(opens_ms - age_ms)}`) : span("good", `open for ${seconds(closes_ms - age_ms)}`),
  ];
  return table(["Firm", "Instrument", "What~", "Window"], [
    ...requests.map((one) => [one.firm, nameOf(one.instrument), `request, ${one.open} of ${one.quantity} left`, countdown(one)]),
    ...timed_crosses.map((one) => [one.firms.join(", "), nameOf(one.instrument), `cross: ${one.quantity} @ ${one.price}, ${one.first_side} first`,
      `${one.announced ? "enters the book in" : "awaits the other firm for"} ${seconds(one.ends_in_ms)}`]),
    ...improves.map((one) => [one.firms.join(", "), nameOf(one.instrument), `Improve: ${one.ensured_side} ${one.quantity} @ ${one.price}`,
      `${one.announced ? "executes in" : "awaits the other firm for"} ${seconds(one.ends_in_ms)}`]),
  ], { empty: "None open. A cross needs one: type request 10 FDAX into the ticket." });
}
