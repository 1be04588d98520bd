// Certification: pick scenarios, follow the steps, open the report.
import { act, call, get, post } from "./api.js";
import { button, h, live, panel, picker, span, table } from "./dom.js";
import { reportFrame } from "./report.js";

export function certification() {
  let listedFor, watched;
  const session = picker("Session", () => act(() => {}));
  const boxes = () => [...choices.querySelectorAll("input:enabled")];
  const start = (demo) => act(async () => {
    const names = boxes().filter((box) => box.checked).map((box) => box.value);
    if (!names.length) throw new Error("Tick at least one scenario.");
    await post("certification/start", { session: session.value, names, demo });
    report.hidden = !(progress.hidden = false);
    watched = null;
  });
  const starts = [button("Start", () => start(false)), button("Start with the sample OMS", () => start(true))];
  const all = h("input", { type: "checkbox", onchange: () => boxes().forEach((box) => (box.checked = all.checked)) });
  const choices = live((rows) => table(["Scenario~", "Rule~"], rows.map((one) => [
    h("label", { class: one.obstacle && "muted", title: one.obstacle ?? one.name },
      h("input", { type: "checkbox", value: one.name, disabled: !!one.obstacle }), " ", one.title),
    span("muted", one.rule),
  ])));

  const say = (text) => act(() => post("certification/input", { text }));
  const value = h("input", { class: "line", "aria-label": "What the OMS shows" });
  const answer = (event) => {
    event.preventDefault();
    say(value.value);
    value.value = "";
  };
  const question = h("form", { class: "bar", hidden: true, onsubmit: answer }, value, h("button", null, "Answer"));
  const goOn = button("Go on", () => say(""));
  const decisions = [button("Retry", () => say("retry")), button("Skip", () => say("skip")), button("Stop", () => say("quit"))];
  const openReport = button("Open the report", () => act(async () => {
    report.replaceChildren(reportFrame(await (await call("certification/report?format=html")).blob(), "certification.html"));
    progress.hidden = !(report.hidden = false);
  }));
  const steps = live(drawSteps);
  const results = live(({ rows, name }) => table(["Result", "Scenario~"], rows.map((one) => ({
    key: one.name, chosen: one.name === name, choose: () => act(() => (watched = one.name)), cells: [span(one.status, one.status), one.title],
  })), { empty: "" }));
  const progress = h("div", null, h("div", { class: "bar" }, decisions, goOn, openReport), steps, question, results);
  const report = h("div", { style: "height: 100%", hidden: true });

  const element = h("div", { class: "view", style: "--columns: minmax(26rem, 2fr) minmax(0, 3fr)" },
    panel("Scenarios", null, h("div", { class: "bar" }, session, h("label", null, all, " all"), starts), choices),
    panel("Run", null, progress, report));

  async function refresh() {
    session.offer((await get("sessions")).map((one) => [one.comp_id, `${one.comp_id} (${one.dialect})`]));
    if (listedFor !== session.value) choices.show(await get("certification/scenarios", { session: (listedFor = session.value) }));
    const run = await get("certification");
    const rows = run.scenarios ?? [];
    const reached = rows.findLast((one) => one.status !== "not reached");
    const scenario = (!run.running && rows.find((one) => one.name === watched)) || reached;
    for (const one of starts) one.disabled = run.running;
    for (const one of decisions) one.disabled = !run.running;
    goOn.disabled = !run.deciding;
    openReport.disabled = run.running || !rows.length;
    steps.show({ scenario, note: run.running ? run.note : run.headline });
    results.show({ rows: rows.map(({ name, title, status }) => ({ name, title, status })), name: scenario?.name });
    const asked = run.asking && question.hidden;
    question.hidden = !run.asking;
    if (asked) value.focus();
  }
  return { element, refresh };
}

function drawSteps({ scenario, note }) {
  if (!scenario) return h("p", { class: "muted" }, note || "Tick scenarios and start. Starting deletes all orders and trades; your own products come back afterwards.");
  return [
    h("p", null, note),
    h("h3", null, scenario.title, " ", span("muted", `[${scenario.rule}]`)),
    h("ol", null, scenario.steps.map((step) =>
      h("li", { class: step.status === "not reached" ? "muted" : step.status }, step.status === "running" ? h("strong", null, step.text) : step.text))),
    scenario.reason && h("p", { class: scenario.status }, scenario.reason),
  ];
}
