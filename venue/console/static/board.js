// What the board can do about one trade, and its answer.
import { Refusal, act, post, ruleText } from "./api.js";
import { button, h, picker, span, table } from "./dom.js";

export function board() {
  let trade;
  const title = h("p");
  const firm = picker("Applicant");
  const remedy = picker("Remedy");
  remedy.offer([["cancel", "cancel"], ["correct", "correct the price"]]);
  const reference = h("input", { size: 12, placeholder: "by the rules", "aria-label": "Reference price" });
  const assume = h("input", { type: "checkbox" });
  const objection = h("input", { class: "line", placeholder: "What is wrong", "aria-label": "Objection", maxlength: 2000 });
  const answer = h("div", { role: "status" });

  const decide = (route, body, draw) => act(async () => {
    try {
      answer.replaceChildren(h("div", null, draw(await post(route, body))));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      answer.replaceChildren(h("p", { class: "bad" }, ruleText(error.message)));
    }
  });
  const application = () => ({ firm: firm.value, reference_price: reference.value.trim() || null });
  const mistrade = () =>
    decide(`trades/${trade.trade}/mistrade`, { ...application(), remedy: remedy.value, assume_leg: assume.checked }, drawDecision);
  const enlight = () => decide("enlight/cancellations", { ...application(), trade: trade.trade }, (done) => h("p", { class: "good" }, ruleText(done.text)));
  const cancelOffBook = (body) => decide(`off-book/trades/${trade.trade}/cancel`, body, ({ cancelled, waiting_for }) =>
    cancelled ? granted("Cancelled.") : h("p", { class: "warn" }, `Noted. Waiting for ${waiting_for.join(", ")}.`));
  const exOfficio = () => confirm(`Cancel trade ${trade.trade}?`) &&
    (trade.off_book ? cancelOffBook({}) : decide(`trades/${trade.trade}/cancel`, {}, () => granted("Cancelled.")));
  const object = (event) => {
    event.preventDefault();
    decide("objections", { firm: firm.value, trade: trade.trade, text: objection.value }, (done) => granted(`Objection ${done.id} is on record.`));
  };

  const bar = (...children) => h("div", { class: "bar" }, children);
  const referenceField = h("label", null, "Reference price ", reference);
  const onBook = bar(remedy, h("label", null, assume, " Assume the other leg"), button("Apply as a mistrade", mistrade));
  const outOfRange = button("Apply: outside the range", enlight, { title: "One party to an EnLight trade is enough (4.10.2)" });
  const offBook = bar(button("Ask to cancel", () => cancelOffBook({ firm: firm.value }), { title: "All parties must ask (4.10.1)" }), outOfRange);
  const form = h("div", null,
    bar(h("label", null, "Applicant ", firm), referenceField), onBook, offBook,
    h("form", { class: "bar", onsubmit: object }, objection, h("button", null, "Object")),
    bar(button("Cancel ex officio", exOfficio)), answer);

  function choose(one) {
    trade = one;
    form.hidden = !one;
    title.replaceChildren(one ? h("strong", null, `Trade ${one.trade}: ${one.quantity} ${one.name} @ ${one.price}`) : span("muted", "Choose a trade."));
    answer.replaceChildren();
    [reference.value, objection.value, remedy.value, assume.checked] = ["", "", "cancel", false];
    if (!one) return;
    firm.offer([...new Set([...one.buyers, ...one.sellers])].map((name) => [name, name]));
    [onBook.hidden, offBook.hidden, outOfRange.hidden] = [!!one.off_book, !one.off_book, one.off_book !== "enlight"];
    referenceField.hidden = onBook.hidden && outOfRange.hidden;
  }
  choose(null);
  return { element: h("div", null, title, form), choose };
}

const granted = (text) => h("p", { class: "good" }, text);

function drawDecision(decision) {
  const { price, reference_price, deviation, range, elapsed_ms, losses, damage, corrected_price } = decision;
  return [
    granted(corrected_price ? `Corrected to ${corrected_price}.` : "Cancelled."),
    table(["Price#", "Reference#", "Deviation#", "Range#", "Applied after#"],
      [[price, reference_price, deviation, range, `${Math.floor(elapsed_ms / 60000)} min ${(elapsed_ms % 60000) / 1000} s`]]),
    h("h3", null, `Loss: ${damage}`),
    losses.length > 0 && table(["Trade#", "Quantity × deviation × multiplier#", "Amount#"],
      losses.map((one) => [one.trade, `${one.quantity} × ${one.deviation} × ${one.multiplier}`, one.amount])),
  ];
}
