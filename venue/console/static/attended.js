// An attended `venue certify`: the interview, then the steps and their answers, then the report.
import { act, call, get, post } from "./api.js";
import { button, h, live, panel, span } from "./dom.js";
import { byArea, interview } from "./interview.js";
import { reportFrame } from "./report.js";

const POLL_MS = 300;
const main = document.querySelector("main");
const status = document.getElementById("status");
let run;

const decide = (decision) => act(() => post("decide", { attempt: run.attempt, decision }));
const goOn = button("Go on", () => decide("go_on"));
const skip = button("Skip", () => decide("skip"));
const refused = button("The OMS will not send it", () => act(() => post("refused", { turn: run.turn })));
const controls = h("div", { class: "bar" }, button("Retry", () => decide("retry")), skip, goOn, refused,
  button("Stop", () => confirm("End this sitting? You can resume it later.") && decide("quit")),
  button("Choose scenarios", () => act(showInterview)));
const [steps, question, results, footer] = [live(drawSteps), live(drawQuestion), live(drawResults), live(drawFooter)];
const runView = h("div", { class: "view", style: "--columns: minmax(0, 3fr) minmax(20rem, 2fr)" },
  panel("Steps", null, controls, steps, question), panel("Results", null, footer, results));

const showRun = () => main.replaceChildren(runView);
const showInterview = async () => main.replaceChildren(await interview({ done: showRun, canGoBack: run.under_way }));

function drawSteps({ current, instruction, deciding }) {
  if (!current) return null;
  const isRunning = current.status === "running";
  const begun = current.steps.some((step) => step.status !== "not reached");
  return [
    h("h3", null, current.title, " ", span("muted", `${current.name} [${current.rule}]`)),
    isRunning && h("p", { class: begun ? "muted" : "due" }, instruction),
    h("ol", null, current.steps.map((step) =>
      h("li", { class: { "not reached": "muted", running: "due" }[step.status] ?? step.status }, step.text))),
    current.reason && h("p", { class: current.status }, current.reason),
    deciding && h("p", { class: "due" }, "The scenario failed. Retry it, or go on."),
  ];
}

function drawQuestion({ labels, subjects, turn }) {
  if (!labels.length) return null;
  const inputs = labels.map(() => h("input", { class: "line", required: true, autocomplete: "off" }));
  const problems = labels.map(() => h("span", { class: "bad", role: "alert" }));
  const onsubmit = (event) => {
    event.preventDefault();
    act(async () => {
      const found = await post("answers", { turn, values: inputs.map((input) => input.value) });
      found.forEach((problem, index) => (problems[index].textContent = problem));
      inputs[found.findIndex(Boolean)]?.select();
    });
  };
  queueMicrotask(() => inputs[0].focus());
  return h("form", { class: "fields", onsubmit }, h("h3", null, "What does the OMS show?"),
    subjects.map((subject) => h("p", { class: "muted" }, `${subject}.`)),
    labels.map((label, index) => [h("label", null, span(null, label), inputs[index]), problems[index]]),
    h("button", null, "Answer"));
}

function drawFooter({ tally, saving }) {
  return [h("p", null, tally), h("p", { class: "muted" }, saving)];
}

function drawResults(rows) {
  return byArea(rows).map(([area, ones]) => [
    h("h3", null, area),
    ones.map((one) => h("p", { class: "result" }, span(one.status === "not reached" ? "muted" : one.status, one.status), one.title)),
  ]);
}

async function showReport() {
  const report = await (await call("report", { method: "POST" })).blob();
  status.textContent = "The run has ended. Save the report before you close this page.";
  status.className = "muted";
  main.replaceChildren(h("div", { class: "view" }, panel("Report", { class: "column" },
    h("p", null, [run.tally, run.stopped && `Ended early: ${run.stopped}`, run.saving].filter(Boolean).join(". ")), reportFrame(report, "certification.html"))));
}

async function refresh() {
  run = await get("run");
  if (run.over) return showReport();
  document.getElementById("connection").textContent = run.connection;
  status.textContent = run.logged_on ? "The OMS is logged on" : "The OMS is not logged on";
  status.className = run.logged_on ? "good" : "warn";
  if (!main.firstChild) await (run.under_way ? showRun() : showInterview());
  goOn.disabled = !run.deciding;
  refused.disabled = !run.may_say_refused;
  skip.disabled = run.deciding;
  steps.show({ current: run.current, instruction: run.instruction, deciding: run.deciding });
  question.show({ labels: run.question, subjects: run.subjects, turn: run.turn });
  footer.show({ tally: run.tally, saving: run.saving });
  results.show(run.scenarios);
}

// One round at a time, and none after the report: the process ends once it has handed that over.
do {
  await refresh().catch(() => {
    status.textContent = `venue certify does not answer. ${run?.saving ?? ""}`;
    status.className = "bad";
  });
  await new Promise((next) => setTimeout(next, POLL_MS));
} while (!run?.over);
