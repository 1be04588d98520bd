// Acting as any firm: two buttons for a plain order, and the trading language for all else.
import { Refusal, act, get, post, ruleText } from "./api.js";
import { button, h, picker, span, words } from "./dom.js";

export function ticket(instrument) {
  const firm = picker("Act as");
  const quantity = h("input", { type: "number", min: 1, value: 1, "aria-label": "Quantity" });
  const price = h("input", { size: 6, placeholder: "market", "aria-label": "Price" });
  const line = h("input", { class: "line", placeholder: "or type: sell 5 FDAX @ 14000 ioc", "aria-label": "Command", spellcheck: "false" });
  const selfMatchId = h("input", { size: 6, placeholder: "id", inputmode: "numeric", "aria-label": "Self-match id" });
  const instruction = picker("Self-match instruction");
  instruction.offer([["", "the edition's default"], ["cancelaggressive", "cancel aggressive"], ["cancelpassive", "cancel passive"], ["reduceboth", "reduce both"]]);
  const scope = picker("Self-match scope");
  scope.offer([["", "within the firm"], ["marketwide", "market-wide"]]);
  const answer = h("p", { role: "status", class: "muted" }, "The session need not be logged on. Click a level to take its price.");

  const send = (text) => act(async () => {
    try {
      const done = await post(`sessions/${encodeURIComponent(firm.value)}/actions`, { line: text });
      const state = done.id ? `${words(done.status)}, ${done.filled} filled, ${done.open} open (${done.id})` : done.strategy ? `listed as ${done.strategy}` : "accepted";
      answer.replaceChildren(span("good", `${text}: ${state}`));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      answer.replaceChildren(span("bad", ruleText(error.message)));
    }
  });
  const order = (side) => {
    const limit = price.value.trim() && ` @ ${price.value.trim()}`;
    const id = selfMatchId.value.trim();
    const selfMatch = [id && `smp ${id}`, instruction.value, scope.value].filter(Boolean);
    send([`${side} ${quantity.value} ${instrument().symbol}/${instrument().id}${limit}`, ...selfMatch].join(" "));
  };
  const submit = (event) => {
    event.preventDefault();
    send(line.value);
  };

  const element = h("div", null,
    h("div", { class: "bar" }, firm, quantity, "@", price,
      button("Buy", () => order("buy"), { class: "buy" }), button("Sell", () => order("sell"), { class: "sell" })),
    h("details", null, h("summary", { class: "muted" }, "Self-match"), h("div", { class: "bar" }, selfMatchId, instruction, scope)),
    h("form", { class: "bar", onsubmit: submit }, line, h("button", null, "Send")),
    answer);

  async function refresh() {
    const sessions = await get("sessions");
    const untouched = !firm.value;
    firm.offer(sessions.map((one) => [one.comp_id, `${one.comp_id} (${one.firm})`]));
    // Most people come here for a counterparty to their own client, which is usually the first session.
    if (untouched) firm.value = (sessions.find((one) => one.firm !== sessions[0].firm) ?? sessions[0]).comp_id;
  }
  return { element, refresh, setPrice: (value) => (price.value = value) };
}
