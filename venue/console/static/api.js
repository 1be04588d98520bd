// The public control API, and how its refusals are shown.
import { button, h, span } from "./dom.js";

const given = new URLSearchParams(location.hash.slice(1)).get("token");
if (given) {
  sessionStorage.token = given;
  history.replaceState(null, "", location.pathname);
}

export class Refusal extends Error {}

export async function call(route, options = {}) {
  const authorization = sessionStorage.token ? { Authorization: `Bearer ${sessionStorage.token}` } : {};
  const response = await fetch(`/api/${route}`, { ...options, headers: { ...options.headers, ...authorization } });
  if (!response.ok) throw new Refusal((await response.json()).text);
  return response;
}

export function withQuery(route, query) {
  return `${route}?${new URLSearchParams(Object.entries(query).filter(([, value]) => value !== "" && value != null))}`;
}

export const get = async (route, query = {}) => (await call(withQuery(route, query))).json();

export async function post(route, body = {}) {
  const headers = { "Content-Type": "application/json" };
  return (await call(route, { method: "POST", headers, body: JSON.stringify(body) })).json();
}

let noticeTimer;

// Does something, says so if it is refused, and brings the view up to date.
export async function act(work) {
  const notice = document.getElementById("notice");
  notice.hidden = true;
  try {
    return await work();
  } catch (error) {
    notice.replaceChildren(span("bad", ruleText(error.message)));
    notice.hidden = false;
    clearTimeout(noticeTimer);
    noticeTimer = setTimeout(() => (notice.hidden = true), 10000);
  } finally {
    dispatchEvent(new Event("acted"));
  }
}

export async function download(route, name) {
  const href = URL.createObjectURL(await (await call(route)).blob());
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// "CODE [clause] sentence", with the code as a link to its rule.
export function ruleText(text) {
  const [, code, clause, sentence] = /^([A-Z][A-Z_]+)(?: \[(.*?)\])? (.*)$/s.exec(text) ?? [];
  if (!code) return text;
  const open = (event) => {
    event.stopPropagation();
    act(() => showRule(code, clause, sentence));
  };
  return [button(clause ? `${code} [${clause}]` : code, open, { class: "link" }), " ", sentence];
}

async function showRule(code, clause, sentence) {
  const summary = (await get(`rules/${code}`)).find((one) => one.clause === (clause ?? null))?.summary;
  const dialog = document.getElementById("rule");
  dialog.replaceChildren(
    h("h2", null, code),
    h("p", null, sentence),
    h("h3", null, clause ? `Conditions for Trading, ${clause}` : "No clause of the Conditions is behind this"),
    h("p", null, summary ?? "It follows from FIX, from the contract's terms, or from a limit of this venue."),
    h("form", { method: "dialog" }, h("p", null, h("button", null, "Close"))),
  );
  dialog.showModal();
}
