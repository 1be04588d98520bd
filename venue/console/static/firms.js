// A choice of one firm or all.
import { act, get } from "./api.js";
import { picker } from "./dom.js";

export function firmFilter() {
  const element = picker("Firm", () => act(() => {}));
  element.refresh = async (others = []) => {
    const firms = new Set([...(await get("sessions")).map((one) => one.firm), ...others]);
    element.offer([["", "All firms"], ...[...firms].sort().map((name) => [name, name])]);
  };
  return element;
}
