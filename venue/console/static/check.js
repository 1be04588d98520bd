// Dropping in a log file to check it.
import { act, call, withQuery } from "./api.js";
import { h, panel } from "./dom.js";
import { reportFrame } from "./report.js";

export function check() {
  const result = h("div", { style: "height: 100%" });
  const run = (file) => file && act(async () => {
    result.replaceChildren(h("p", { class: "muted" }, `Checking ${file.name}…`));
    try {
      const response = await call(withQuery("check", { name: file.name, format: "html" }), { method: "POST", body: file });
      result.replaceChildren(reportFrame(await response.blob(), "check.html"));
    } catch (error) {
      result.replaceChildren(h("p", { class: "bad" }, error.message));
    }
  });
  const drag = (event) => {
    event.preventDefault();
    zone.classList.toggle("over", event.type === "dragover");
    if (event.type === "drop") run(event.dataTransfer.files[0]);
  };
  const input = h("input", { type: "file", "aria-label": "Log file", onchange: () => run(input.files[0]) });
  const zone = h("div", { class: "drop", ondragover: drag, ondragleave: drag, ondrop: drag }, "Drop a FIX log here, in any form, or choose one: ", input);
  const element = h("div", { class: "view" },
    h("div", { class: "column" }, panel("Check a log", null, zone), panel("Findings", { class: "grow" }, result)));
  return { element, refresh: async () => {} };
}
