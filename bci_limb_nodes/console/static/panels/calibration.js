// The guided calibration: the signal check, the cues, and the verdict.

import { button, element, setText, whenChanged } from "../dom.js";
import { beep } from "../sound.js";

const STEPS = { checking: "Signal check", recording: "Cues", training: "Training", review: "Verdict" };
const STEP_OF = { paused: "recording", done: "review", failed: "" };
const GUIDE = "Sit comfortably, and keep your face and jaw relaxed. Do, or imagine, what each cue says for as long as it shows.";

const clock = (seconds) => `${Math.floor(Math.ceil(seconds) / 60)}:${String(Math.ceil(seconds) % 60).padStart(2, "0")}`;

function headline(data) {
  const verdict = data.good ? "Good enough to drive a limb" : "Not good enough to drive a limb";
  const titles = {
    checking: data.problem ? "Signal check" : "Ready to start",
    paused: "Paused",
    training: "Training\u2026",
    failed: "No model was made",
  };
  return data.stage === "recording" ? data.prompt : (titles[data.stage] ?? verdict);
}

function tone(data) {
  if (["review", "done"].includes(data.stage)) return data.good ? "good" : "poor";
  if (data.stage === "failed" || (data.stage === "recording" && data.problem)) return "poor";
  return data.moving ? "move" : "calm";
}

function createActions(page) {
  const call = (name) => () => page.call(`calibration/${name}`);
  const name = element("input");
  Object.assign(name, { placeholder: "Name (default: date and time)", ariaLabel: "Name in the library", maxLength: 50 });
  const save = () => page.call("calibration/save", { name: name.value });
  name.addEventListener("keydown", (event) => event.key === "Enter" && save());
  const [start, resume] = ["Start", "Go on"].map((text) => button(text, call("start"), "primary"));
  const pause = button("Pause", async () => (await call("pause")()) && setText(pause, "Pausing after this cue\u2026"));
  const byStage = {
    checking: [start],
    recording: [pause],
    paused: [resume, button("Finish early and train", call("finish"))],
    review: [name, button("Save to the library", save, "primary"), button("Not now", call("finish"))],
  };
  const root = element("div.actions");
  const setStage = whenChanged((stage) => {
    setText(pause, "Pause");
    root.replaceChildren(...(byStage[stage] ?? []));
  });
  const show = (data) => {
    setStage(data.stage);
    start.disabled = resume.disabled = Boolean(data.problem);
  };
  return { root, show };
}

export default function create(page) {
  const card = page.card("calibration", "Calibration", "stage", 10);
  const steps = Object.entries(STEPS).map(([stage, title]) => [stage, element("li", title)]);
  card.heading.after(element("ol.steps", ...steps.map(([, item]) => item)));
  const [prompt, hint, report, actions] = [element("p.prompt"), element("p.hint"), element("ul.report"), createActions(page)];
  const [stepBar, allBar] = [element("progress.step"), element("progress.all")];
  prompt.ariaLive = "assertive";
  card.body.append(element("div.cue", prompt, hint, stepBar), report, element("footer", allBar, actions.root));
  const setReport = whenChanged((lines) => report.replaceChildren(...lines.map((line) => element("li", line))));
  let eyesClosed = false;

  return (data) => {
    if (eyesClosed && !data.eyes_closed) beep(660, 0.6);
    eyesClosed = data.eyes_closed;
    const over = ["done", "failed"].includes(data.stage);
    const timed = ["checking", "recording", "paused"].includes(data.stage);
    document.body.dataset.calibration = data.stage;
    card.root.dataset.tone = tone(data);
    for (const [stage, item] of steps) item.classList.toggle("now", stage === (STEP_OF[data.stage] ?? data.stage));
    setText(card.note, timed ? `${data.protocol}, ${clock(data.left_s)} left` : data.protocol);
    setText(prompt, headline(data));
    setText(hint, data.problem || (data.stage === "checking" ? GUIDE : data.hint));
    hint.classList.toggle("problem", Boolean(data.problem));
    setReport(data.report);
    stepBar.value = 1 - data.step_done;
    allBar.value = data.all_done;
    actions.show(data);
    page.farewell = over ? "The calibration is over. This page can be closed." : "";
    card.show(data.lost && !over && "The calibration node is silent");
  };
}
