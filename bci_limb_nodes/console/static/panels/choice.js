// What the wearer can choose, large enough to read from a chair.

import { button, element, setText, whenChanged, words } from "../dom.js";
import { beep } from "../sound.js";

function headline({ armed, phase, reason, action, returning }) {
  if (!armed) return "The limb is not armed";
  const texts = {
    choosing: "Choose",
    moving: returning ? "Going back" : words(action),
    paused: reason ? `Paused: ${reason}` : "Paused",
    waiting: `${words(action)}: waiting`,
    locked: "Locked",
  };
  return texts[phase];
}

export default function create(page) {
  const card = page.card("choice", "Choice", "stage", 5);
  const [title, row] = [element("p.headline"), element("div.choices")];
  const sound = button("Sounds: off", () => setText(sound, `Sounds: ${(sounding = !sounding) ? "on" : "off"}`));
  card.heading.after(button("Lock", () => page.call("lock")), sound);
  title.ariaLive = "polite";
  card.body.append(title, row);
  let [tiles, sounding] = [[], false];
  const build = whenChanged((names) => {
    tiles = names.map((name) => {
      const [bar, how] = [element("progress"), element("small")];
      return { bar, how, root: element("div", words(name), bar, how) };
    });
    row.replaceChildren(...tiles.map(({ root }) => root));
  });
  const onPhase = whenChanged(() => sounding && beep(880, 0.3));
  const onOffer = whenChanged((place) => sounding && place !== null && beep(330 * 1.26 ** place));

  return (data) => {
    build(data.options.map(({ name }) => name));
    data.options.forEach((option, place) => {
      const { bar, how, root } = tiles[place];
      bar.value = option.evidence;
      root.classList.toggle("offered", place === data.offered);
      const passing = data.mode === "step" && place !== data.offered && option.class;
      setText(how, passing ? `${words(option.class)}: move on` : words(option.class) || "rest");
    });
    onPhase(data.phase);
    onOffer(data.offered);
    setText(title, headline(data));
    setText(card.note, `${data.count} so far`);
    card.show(data.lost && "No decisions are arriving");
  };
}
