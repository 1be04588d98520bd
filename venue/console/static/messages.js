// The message log. The venue filters and pages it, so the page holds a few hundred rows however many there are.
import { act, download, get, ruleText } from "./api.js";
import { button, clock, h, live, panel, picker, span, table } from "./dom.js";

const PAGE = 150;
const LABELS = { 44: "@ ", 32: "last ", 31: "@ ", 39: "→ " };

export function messages() {
  let rows = [], newest = 0, before = null, selected = null, shownFilter;
  const change = () => act(() => (before = null));
  const session = picker("Session", change);
  const type = h("input", { size: 8, placeholder: "35=", "aria-label": "Message type", oninput: change });
  const order = h("input", { class: "line", placeholder: "ClOrdID or OrderID: its whole history", "aria-label": "Order", oninput: change });
  const heartbeats = h("input", { type: "checkbox", onchange: change });
  const older = button("Older", () => act(() => (before = rows.at(-1).number)));
  const latest = button("Live", change);
  const count = span("muted");

  const history = (message) => (event) => {
    event.stopPropagation();
    [order.value, session.value, type.value] = [message.order, message.session, ""];
    change();
  };
  const select = (number) => act(async () => detail.show((selected = await get(`messages/${number}`))));
  const list = live((data) =>
    table(["No.#", "Time", "Session", "Message", "Order", "Content~"], data.rows.map((one) => ({
      key: one.number,
      chosen: one.number === data.chosen,
      choose: () => select(one.number),
      cells: [
        span("muted", one.number), clock(one.time), [span("muted", one.inbound ? "from " : "to "), one.session], one.name,
        one.order && button(one.order.slice(0, 40), history(one), { class: "link", title: "Show this order's history" }),
        [summary(one), " ", one.text && (one.code ? span("bad", ruleText(one.text)) : span("muted", one.text))],
      ],
    })), { empty: "No messages. Connect a FIX client, or widen the filter." }));
  const detail = live((message) => message
    ? [table(["Tag#", "Name", "Value~"], message.fields.map((one) =>
        [span("muted", one.tag), one.name, [one.tag === 58 && message.code ? ruleText(one.value) : one.value, " ", span("muted", one.meaning)]])),
      h("pre", null, message.raw)]
    : h("p", { class: "muted" }, "Choose a message to see its fields."));
  detail.show(null);

  const element = h("div", { class: "view", style: "--columns: minmax(0, 1fr) 25rem" },
    panel("Messages", null,
      h("div", { class: "bar" }, session, type, order, h("label", null, heartbeats, " heartbeats"), older, latest,
        button("Download", () => act(() => download("messages/log", "venue.log"))), count),
      list),
    panel("Fields", null, detail));

  async function refresh() {
    session.offer([["", "All sessions"], ...(await get("sessions")).map((one) => [one.comp_id, one.comp_id])]);
    const filter = { session: session.value, type: type.value.trim(), order: order.value.trim(), heartbeats: heartbeats.checked, before };
    const same = shownFilter === JSON.stringify(filter);
    // An order's history searches the whole log, so it is asked for only when there is something new.
    if (same && filter.order && (await get("messages", { after: newest, limit: 1 })).total === newest) return;
    const page = await get("messages", { ...filter, after: same ? newest : 0, limit: PAGE });
    const restarted = page.total < newest;
    rows = [...page.messages, ...(same ? rows : [])].slice(0, PAGE);
    [newest, shownFilter] = [page.total, restarted ? null : JSON.stringify(filter)];
    count.textContent = `${page.total.toLocaleString("en")} in all`;
    older.disabled = rows.length < PAGE;
    latest.disabled = before === null;
    list.show({ rows, chosen: selected?.number });
  }
  return { element, refresh };
}

function summary(message) {
  return message.summary
    .filter((one) => one.tag !== 11 && one.tag !== 117)
    .map((one) => (LABELS[one.tag] ?? "") + (one.meaning.toLowerCase().replaceAll("_", " ") || one.value))
    .join(" ");
}
