// What is under way off the book: TES entries, compression cycles and EnLight negotiations.
import { get } from "./api.js";
import { clock, h, live, offBookName, panel, span, table, words } from "./dom.js";

const level = ({ side, quantity, price }) => span(side, `${side} ${quantity} @ ${price} `);

export function offBook() {
  const share = (one) => h("div", null, `${one.firm} `, span(one.side, `${one.side} ${one.quantity} `),
    one.confirmed ? span("good", "confirmed") : span("warn", "not confirmed"));
  const entries = live((rows) =>
    table(["Id#", "Type", "Instrument~", "Quantity#", "Price#", "Entered by", "Reference~", "Parties", "Confirm by"], rows.map((one) => [
      one.id, offBookName(one.type), one.name, one.quantity, one.price, one.entered_by,
      [one.reference, one.link && span("muted", ` in ${one.link}`)], one.shares.map(share), one.confirm_by && clock(one.confirm_by).slice(0, 8),
    ])));
  const cycles = live((rows) =>
    table(["Cycle~", "Compressor", "Entries~", "Released", "Waiting for~"],
      rows.map((one) => [one.id, one.compressor, one.entries.join(", "), one.released ? "yes" : "no", one.waiting_for.join(", ")])));
  const quote = (one) => h("div", null, `${one.firm} `, one.sides.map(level), span("muted", words(one.status)));
  const deal = (one) => h("div", null, `${one.firm} `, level(one),
    span("muted", words(one.status), one.trade && `, trade ${one.trade}`, one.withdrawn_by && `, withdrawal by ${one.withdrawn_by}`));
  const negotiations = live((rows) =>
    table(["Id", "Requester", "Request~", "State", "Responders~", "Quotes~", "Deals~"], rows.toReversed().map((one) => [
      one.id, one.firm, `${one.side ?? "buy or sell"} ${one.quantity} ${one.name}, ${one.indicative ? "indicative" : "firm"}`,
      words(one.status), one.responders.join(", "), one.quotes.map(quote), one.deals.map(deal),
    ])));

  const element = h("div", { class: "view" }, h("div", { class: "column" },
    panel("Open TES entries", { class: "grow" }, entries),
    panel("Compression cycles", null, cycles),
    panel("EnLight negotiations", { class: "grow" }, negotiations)));

  async function refresh() {
    const [instruments, open, compressing, asked] = await Promise.all(
      ["instruments", "off-book/entries", "off-book/cycles", "enlight"].map((route) => get(route)));
    const names = new Map(instruments.map((one) => [one.id, one.name]));
    const named = (one) => ({ ...one, name: names.get(one.instrument) ?? one.instrument });
    entries.show(open.map(named));
    cycles.show(compressing);
    negotiations.show(asked.map(named));
  }
  return { element, refresh };
}
