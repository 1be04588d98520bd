// Sessions, what went wrong in them, and faults.
import { act, get, post } from "./api.js";
import { button, clock, h, live, panel, picker, span, table, words } from "./dom.js";

// Each fault, with the option that its number sets and that number's default.
const FAULTS = {
  disconnect: [], refuse_logons: ["count", 1], silence: [], delay: ["ms", 2000], drop_outbound: ["count", 1],
  ignore_inbound: ["count", 1], duplicate: ["count", 1], break_checksum: ["count", 1], split: ["bytes", 16],
  join: ["count", 2], reject: ["count", 1], throttle: ["messages", 5], hold: [], release: [],
  possible_resend: ["count", 1], damage_inbound: ["count", 1], number_too_low: ["count", 1],
};

export function sessions() {
  const inject = (compId, body) => act(() => post(`sessions/${encodeURIComponent(compId)}/faults`, body));
  const session = picker("Session");
  const amount = h("input", { type: "number", min: 1, id: "amount" });
  const label = h("label", { for: "amount" });
  const fault = picker("Fault", showOption);
  fault.offer(Object.keys(FAULTS).map((name) => [name, words(name)]));

  function showOption() {
    const [option, value] = FAULTS[fault.value];
    [amount.hidden, amount.value, label.textContent] = [!option, value ?? "", option ?? ""];
  }
  function submit(event) {
    event.preventDefault();
    const [option] = FAULTS[fault.value];
    inject(session.value, { fault: fault.value, ...(option && { [option]: Number(amount.value) }) });
  }
  showOption();

  const notice = (one) => one && [span("muted", clock(one.time).slice(0, 8), " "), one.text];
  const faults = (one) => Object.keys(one.faults).length > 0 && [
    span("warn", Object.keys(one.faults).map(words).join(", "), " "),
    button("clear", () => inject(one.comp_id, { fault: "clear" }), { class: "link", "data-key": one.comp_id }),
  ];
  const operate = (one, route) => act(() => post(`sessions/${encodeURIComponent(one.comp_id)}/${route}`));
  const mayReset = (one) => confirm(`Start both sequence numbers of ${one.comp_id} at 1? ${
    one.logged_on ? "It is logged out, and what" : "What"} it was sent can no longer be resent.`);
  const actions = (one) => [
    button("Log out", () => operate(one, "logout"), { disabled: !one.logged_on, "data-key": `logout ${one.comp_id}` }), " ",
    button("Reset numbers", () => mayReset(one) && operate(one, "reset-numbers"), { "data-key": `reset ${one.comp_id}` }),
  ];
  const list = live((rows) =>
    table(["CompID", "Firm", "Dialect", "State", "Next in#", "Next out#", "Actions", "Faults", "Last notice~"], rows.map((one) => [
      one.comp_id, one.firm, one.dialect, one.logged_on ? span("good", "logged on") : span("muted", "away"),
      one.next_inbound, one.next_outbound, actions(one), faults(one), notice(one.last_notice),
    ])));
  const history = live((rows) => table(["Time", "Session", "Notice~"], rows.map((one) => [
    span("muted", clock(one.time)), one.comp_id ?? span("muted", "none"),
    [one.text, one.times > 1 && span("warn", ` (${one.times} times)`)],
  ])));

  const element = h("div", { class: "view" }, h("div", { class: "column" },
    panel("Sessions", { style: "max-height: 50%" }, list),
    panel("Inject a fault", null, h("form", { class: "bar", onsubmit: submit }, session, fault, label, amount, h("button", null, "Inject"))),
    panel("Notices", { class: "grow" }, history)));

  async function refresh() {
    const [rows, unclaimed] = await Promise.all([get("sessions"), get("notices")]);
    session.offer(rows.map((one) => [one.comp_id, one.comp_id]));
    list.show(rows);
    const claimed = rows.flatMap(({ comp_id, notices }) => notices.map((one) => ({ ...one, comp_id })));
    history.show([...unclaimed, ...claimed].sort((a, b) => Date.parse(a.time) - Date.parse(b.time)).reverse());
  }
  return { element, refresh };
}
