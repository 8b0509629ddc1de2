// The safety state, and the buttons that change it.

import { button, element, setText } from "../dom.js";

const TITLES = { absent: "No limb", unknown: "Unknown" };

export default function create(page) {
  const stop = () => {
    page.call("stop");
    question.close();
  };
  const [state, reason] = [element("strong"), element("span")];
  const caution = element("p");
  const arm = button("Arm", () => (caution.textContent ? question.show() : page.call("arm")));
  const armAnyway = () => {
    question.close();
    page.call("arm");
  };
  // It is not modal, so that STOP and its keys still work.
  const question = element("dialog", caution, button("Cancel", () => question.close()), button("Arm anyway", armAnyway));
  question.id = "question";
  document.body.append(question);
  const reset = button("Reset", () => page.call("reset"));
  const halt = button("STOP", stop, "stop");
  halt.append(element("small", "Space or Esc"));
  // A hand in a hurry may slide off the button before it lets go.
  halt.addEventListener("pointerdown", stop);
  const root = element("div.safety", element("div.state", state, reason), arm, reset, halt);
  root.id = "safety";
  page.bar.append(root);

  const stops = (event) => event.key === "Escape" || (event.key === " " && !event.target.matches("input"));
  const onKey = (event) => {
    // The button is hidden only in a calibration that has no limb beside it.
    if (!stops(event) || !halt.offsetParent) return;
    // Space would otherwise press the button that has the focus, which may be Arm.
    event.preventDefault();
    if (event.type === "keydown" && !event.repeat) stop();
  };
  for (const type of ["keydown", "keyup"]) addEventListener(type, onKey, { capture: true });

  const update = (data) => {
    root.dataset.state = data.state;
    setText(state, TITLES[data.state] ?? data.state);
    setText(reason, data.reason);
    reason.title = data.reason;
    setText(reset, data.state === "armed" ? "Disarm" : "Reset");
    setText(caution, data.caution ? `Take care: ${data.caution}.` : "");
    arm.disabled = data.state !== "disarmed" || data.caution === null;
    if (arm.disabled) question.close();
    reset.disabled = !["armed", "stopped"].includes(data.state);
  };
  update({ state: "unknown", reason: "connecting" });
  return update;
}
