// What a task asks for, and for the test of targets a mark for each joint.

import { element, setText, whenChanged, words } from "../dom.js";

export default function create(page) {
  const card = page.card("task", "Task", "stage", 0);
  const [prompt, list] = [element("p.headline"), element("div.marks")];
  prompt.ariaLive = "polite";
  card.body.append(prompt, list);
  let rows = [];
  const build = whenChanged((marks) => {
    rows = Object.entries(marks).map(([name, [lower, upper, target, tolerance]]) => {
      const percent = (span) => `${(100 * span) / (upper - lower)}%`;
      const [mark, needle] = [element("i.mark"), element("i.needle")];
      Object.assign(mark.style, { left: percent(target - tolerance - lower), width: percent(2 * tolerance) });
      const show = (at) => {
        needle.style.left = percent(at - lower);
        mark.classList.toggle("reached", Math.abs(at - target) <= tolerance);
      };
      return { name, show, root: element("div", words(name), element("div.track", mark, needle)) };
    });
    list.replaceChildren(...rows.map(({ root }) => root));
  });

  return ({ marks, positions, outcomes, trials, prompt: text }) => {
    build(marks);
    for (const { name, show } of rows) show(positions[name]);
    setText(prompt, text);
    const score = `${outcomes.filter((outcome) => outcome === "success").length} of ${outcomes.length} done`;
    setText(card.note, outcomes.length ? `${score}. Last: ${outcomes.at(-1)}` : `${trials || "endless"} trials`);
    card.show();
  };
}
