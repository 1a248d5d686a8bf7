// Shows how far a long call has come, and lets the user cancel it.

import { button, h, modal } from "../report/dom.js";
import { bytes } from "./widgets.js";

/** @import { Transport } from "./types.js" */

const POLL_MS = 300;

/**
 * @param {Transport} api
 * @param {string} method
 * @param {object} form
 * @returns {Promise<any>} The call's result, or null if it was cancelled.
 */
export async function withProgress(api, method, form) {
  const job = String(crypto.getRandomValues(new Uint32Array(2)));
  const request = new AbortController();
  const bar = h("progress", { "aria-label": "Progress" });
  const stage = h("p", { role: "status" }, "Starting");
  const cancel = button("Cancel", () => dialog.close());
  const dialog = modal("Working on the report", bar, h("div", { class: "row spread" }, stage, cancel));
  dialog.classList.add("progress");
  dialog.addEventListener("close", () => request.abort());
  cancel.focus();

  const timer = setInterval(async () => {
    /** @type {{ stage: string, done: number, total: number } | null} */
    const progress = await api.call("progress", { job }).catch(() => null);
    if (!progress) return;
    const { done, total } = progress;
    const label = progress.stage.charAt(0).toUpperCase() + progress.stage.slice(1);
    stage.textContent = total > 0 ? `${label}: ${bytes(done)} of ${bytes(total)}` : label;
    if (total > 0) bar.value = done / total;
    else bar.removeAttribute("value");
  }, POLL_MS);
  try {
    return await api.call(method, { ...form, job }, request.signal);
  } catch (error) {
    if (request.signal.aborted) return null;
    throw error;
  } finally {
    clearInterval(timer);
    dialog.close();
  }
}
