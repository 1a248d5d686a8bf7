// Keeps a report at its dataset's latest snapshot, without taking away what the reader is working on.

import { button, errorNote, fill, h } from "../report/dom.js";

/** @typedef {{ snapshot: number | undefined, element: HTMLElement }} Shown */

const EVERY_MS = 5000;

/**
 * @param {Shown} shown
 * @param {() => Promise<number>} latest
 * @param {() => Promise<Shown>} load
 * @param {AbortSignal} signal Ends it.
 */
export function follow(shown, latest, load, signal) {
  const notice = h("div", { class: "notice", role: "status" });
  /** @param {Shown} next */
  const replace = (next) => {
    shown.element.replaceWith(next.element);
    shown = next;
    fill(notice);
  };
  const isInUse = () =>
    document.querySelector("dialog") || shown.element.querySelector("#panel-Summary[hidden], .folds > [open]");
  /** @param {unknown} error */
  const fail = (error) =>
    fill(notice, errorNote(`This may be out of date. ${error instanceof Error ? error.message : error}`));

  async function look() {
    const snapshot = await latest();
    if (snapshot === shown.snapshot) return fill(notice);
    const next = isInUse() ? null : await load();
    if (next && !isInUse()) return replace(next);
    const show = button("Show it", () => load().then(replace, fail), { class: "link" });
    fill(notice, h("p", { class: "note info" }, `Snapshot ${snapshot} has come. `, show));
  }

  const wait = () => setTimeout(() => signal.aborted || look().catch(fail).finally(wait), EVERY_MS);
  wait();
  return [notice, shown.element];
}
