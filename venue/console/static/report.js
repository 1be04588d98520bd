// Showing a report that the venue wrote as one HTML file. The sandbox lets nothing in it run.
import { button, h } from "./dom.js";

export function reportFrame(blob, name) {
  const href = URL.createObjectURL(blob);
  return h("div", { class: "column", style: "height: 94%" },
    h("div", null, button("Save this report", () => h("a", { href, download: name }).click())),
    h("iframe", { src: href, sandbox: true, title: "Report" }));
}
