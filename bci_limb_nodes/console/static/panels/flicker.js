// SSVEP targets. Each frame's brightness is a sine sampled at that frame's time, so any frequency well under half the
// display's rate can be drawn (Manyakov et al. 2013).

import { button, element, setText, whenChanged, words } from "../dom.js";

const WARNING =
  "Flicker can provoke seizures. Do not start it if you, a close relative or anyone who sees this screen has epilepsy, " +
  "has had a seizure, or gets migraines from light. Any key ends it.";
const N_MEASURED = 30;
const FRAMES_PER_CYCLE = 2.5;
const REPORT_MS = 250;
/** With more of the frames than this dropped, the decoder is not told that the flicker is shown. */
const MOST_DROPPED = 0.25;

export default function create(page) {
  const card = page.card("flicker", "Flicker", "stage", -10);
  const row = element("div.flicker");
  const start = button("I have read this. Start the flicker", begin);
  const warning = element("div", element("p", WARNING), start);
  card.body.append(warning, row);
  let targets = [];
  let run = null;

  function begin() {
    start.blur();
    warning.hidden = true;
    const own = (run = { gaps: [], frameMs: 0, last: 0, frames: 0, dropped: 0, lately: 0, reportedAt: 0 });
    const loop = (now) => run === own && (draw(now), requestAnimationFrame(loop));
    requestAnimationFrame(loop);
  }

  function end(reason = "") {
    run = null;
    warning.hidden = false;
    for (const { light } of targets) light.style.opacity = 0;
    setText(card.note, reason);
  }

  function measure(gap) {
    if (run.gaps.push(gap) < N_MEASURED) return;
    run.frameMs = run.gaps.sort((a, b) => a - b)[N_MEASURED / 2];
    const rate = 1000 / run.frameMs;
    const refused = targets.filter(({ hz }) => hz * FRAMES_PER_CYCLE > rate * 1.01).map(({ hz }) => hz);
    if (refused.length) end(`This display, at ${rate.toFixed(0)} Hz, cannot show ${refused.join(", ")} Hz.`);
  }

  function draw(now) {
    const gap = run.last ? now - run.last : 0;
    run.last = now;
    if (!run.frameMs) return gap && measure(gap);
    const missed = Math.max(Math.round(gap / run.frameMs) - 1, 0);
    run.frames += 1 + missed;
    run.dropped += missed;
    run.lately += missed;
    for (const { light, hz } of targets) light.style.opacity = 0.5 + 0.5 * Math.sin((2 * Math.PI * hz * now) / 1000);
    if (now - run.reportedAt < REPORT_MS) return;
    if (run.lately * run.frameMs <= MOST_DROPPED * REPORT_MS) fetch("call/flicker_shown", { method: "POST" }).catch(() => {});
    Object.assign(run, { lately: 0, reportedAt: now });
    setText(card.note, `${(1000 / run.frameMs).toFixed(0)} Hz display, ${run.dropped} of ${run.frames} frames dropped`);
  }

  addEventListener("keydown", () => run && end());
  document.addEventListener("visibilitychange", () => run && document.hidden && end("The page was hidden."));
  const build = whenChanged((frequencies) => {
    end();
    targets = Object.entries(frequencies).map(([name, hz]) => {
      const light = element("i");
      return { name, hz, light, node: element("figure", element("div", light), element("figcaption", words(name))) };
    });
    row.replaceChildren(...targets.map(({ node }) => node));
  });
  return (data) => {
    build(data.targets);
    for (const { name, node } of targets) node.classList.toggle("marked", name === data.marked);
    card.show();
  };
}
