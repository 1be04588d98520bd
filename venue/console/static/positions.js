// Position accounts, and the transfers and give-ups that wait for an answer.
import { act, get, post } from "./api.js";
import { button, h, live, panel, picker, span, table, words } from "./dom.js";
import { firmFilter } from "./firms.js";

const accountName = ({ account, client }) => `${words(account)}${client ? `: ${client}` : ""}`;
const holder = (one) => `${one.firm}, ${accountName(one)}`;

export function positions() {
  const firm = firmFilter();
  const client = h("input", { placeholder: "Client", "aria-label": "Client", size: 12, hidden: true });
  const account = picker("Take up into", () => (client.hidden = account.value !== "agent"));
  account.offer([["own_account", "own account"], ["agent", "agent"]]);
  const answers = (route, body, acceptable = true) => [["Accept", true], ["Decline", false]].map(([label, accept]) =>
    (acceptable || !accept) && [button(label, () => act(() => answer(route, { ...body(), accept })), { "data-key": `${route} ${label}` }), " "]);
  async function answer(route, body) {
    // A transfer whose position has gone ends with a text and no refusal.
    const { text } = await post(route, body);
    if (body.accept && text) throw new Error(text);
  }
  const takeUp = (one) => ({ firm: one.to_firm, account: account.value, client: (!client.hidden && client.value.trim()) || null });

  const held = live((rows) =>
    table(["Firm", "Account~", "Instrument~", "Long#", "Short#", "Premium#"],
      rows.map((one) => [one.firm, accountName(one), one.name, span("buy", one.long), span("sell", one.short), one.premium]),
      { empty: "No positions." }));
  const transfers = live((rows) =>
    table(["From~", "To~", "Instrument~", "Long#", "Short#", "State~", ""], rows.map((one) => [
      holder(one), holder(one.to), one.name, one.long, one.short, `${one.status}${one.classic ? ", classic" : ""}`,
      answers(`positions/transfers/${one.id}`, () => ({ firm: one.to.firm }), one.status === "pending"),
    ])));
  const giveUps = live((rows) =>
    table(["From~", "To", "Trade~", "Last day", ""], rows.map(({ booking, ...one }) => [
      holder(booking), one.to_firm, `${booking.side} ${booking.quantity} ${booking.name} @ ${booking.price}`, one.last_day,
      answers(`positions/give-ups/${one.id}`, () => takeUp(one)),
    ])));

  const element = h("div", { class: "view", style: "--columns: minmax(0, 1fr) minmax(0, 1.3fr)" },
    panel("Positions", null, h("div", { class: "bar" }, firm, span("muted", "Premiums are today's, above zero if received.")), held),
    h("div", { class: "column" },
      panel("Pending transfers", { class: "grow" }, transfers),
      panel("Pending give-ups", { class: "grow" }, h("div", { class: "bar" }, "Take up into", account, client), giveUps)));

  async function refresh() {
    const [all, moving, offered] = await Promise.all([get("positions"), get("positions/transfers"), get("positions/give-ups")]);
    await firm.refresh(all.map((one) => one.firm));
    const shown = (...firms) => !firm.value || firms.includes(firm.value);
    held.show(all.filter((one) => shown(one.firm)).sort((one, other) => one.firm.localeCompare(other.firm)));
    transfers.show(moving.filter((one) => shown(one.firm, one.to.firm)));
    giveUps.show(offered.filter((one) => shown(one.firm, one.to_firm)));
  }
  return { element, refresh };
}
