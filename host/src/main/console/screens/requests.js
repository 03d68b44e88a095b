import { admin, namesOf } from "../api.js";
import { html, svg } from "../lit-html.js";
import { button, empty, grid, heading, inform, muted, statusBadge } from "../widgets.js";

/** @typedef {import("../types.js").Row} Row */

const POLL_MILLIS = 1000;
const MAX_SHOWN = 100;
const HEIGHT = 40;

/**
 * Renders a chart with one bar for each recent second.
 * @type {(title: string, values: number[], unit: string) => unknown}
 */
function chart(title, values, unit) {
  const most = Math.max(...values);
  const bar = (/** @type {number} */ value, /** @type {number} */ i) => {
    const height = value > 0 ? Math.max(1, (HEIGHT * value) / most) : 0;
    return svg`<rect x=${i} y=${HEIGHT - height} width="0.8" height=${height}></rect>`;
  };
  return html`<figure><figcaption><strong>${title}</strong>${muted(`peak ${Math.ceil(most)} ${unit}`)}</figcaption>
    <svg viewBox="0 0 ${values.length} ${HEIGHT}" preserveAspectRatio="none" role="img" aria-label="${title} in the last two minutes">${values.map(bar)}</svg></figure>`;
}

/** @param {Row} request */
async function showDetails(request) {
  const nameOf = await namesOf([request.user]);
  /** @type {(title: string, lines: string[], absent: string) => unknown} */
  const section = (title, lines, absent) =>
    html`<h3>${title}</h3>${lines.length > 0 ? html`<pre>${lines.join("\n")}</pre>` : html`<p class="muted">${absent}</p>`}`;
  inform(`${request.method} ${request.path}`, [
    html`<dl><dt>Status</dt><dd>${statusBadge(request.status)}</dd><dt>Time</dt><dd>${request.ms} ms</dd>
      <dt>Caller</dt><dd>${nameOf(request.user) ?? muted("anonymous")}</dd><dt>Request id</dt><dd><code>${request.id}</code></dd></dl>`,
    section("Console", request.console, "It logged nothing."),
    section("SQL", request.sql, "None was kept. Only basil dev keeps it."),
  ]);
}

/** @type {import("../types.js").Screen} */
export async function requests({ signal, show }) {
  /** @type {Row[]} */
  let shown = [];
  let latest = { next: 0, seconds: /** @type {Row[]} */ ([]), requests: shown };
  let paused = false;

  function draw() {
    const toggle = () => {
      paused = !paused;
      draw();
    };
    show([
      heading("Requests", "What this node has just answered.", button(paused ? "Resume" : "Pause", toggle)),
      html`<div class="charts">${chart(
        "Rate",
        latest.seconds.map((second) => second.count),
        "a second",
      )}${chart(
        "Mean time",
        latest.seconds.map((second) => second.ms),
        "ms",
      )}</div>`,
      shown.length === 0
        ? empty("No requests yet", html`They appear here as they come. Try one from <a href="#/routes">Routes</a>.`)
        : grid(shown, {
            "When (UTC)": (request) => muted(request.at.slice(11, 19)),
            Status: (request) => statusBadge(request.status),
            Request: (request) => html`<code>${request.method} ${request.path}</code>`,
            Time: (request) => `${Number(request.ms).toFixed(1)} ms`,
            Console: (request) => muted(request.console[0] ?? ""),
            _: (request) => button("Details", () => showDetails(request), "quiet"),
          }),
    ]);
  }

  async function poll() {
    latest = await admin("GET", `requests?after=${latest.next}`);
    shown = [...latest.requests, ...shown].slice(0, MAX_SHOWN);
    draw();
  }

  await poll();
  while (!signal.aborted) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLIS));
    if (!paused && !document.hidden && !signal.aborted) await poll();
  }
}
