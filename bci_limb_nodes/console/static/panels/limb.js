// The limb in 3D, and the position of each joint within its travel.

import { element, setText, words } from "../dom.js";
import { Robot, prop } from "../scene/robot.js";
import { View } from "../scene/view.js";

function createGauge(joint) {
  const [fill, value] = [element("i.fill"), element("output")];
  const root = element("div.joint", element("span", words(joint.name)), value, element("div.track", fill));
  const percent = (at) => 100 * Math.max(0, Math.min(1, (at - joint.lower) / (joint.upper - joint.lower) || 0));
  const show = (position) => {
    root.hidden = position === undefined;
    const [from, to] = [Math.min(position, 0), Math.max(position, 0)].map(percent);
    Object.assign(fill.style, { left: `${from}%`, width: `${to - from}%` });
    const [perUnit, unit] = joint.type === "prismatic" ? [1000, " mm"] : [180 / Math.PI, "\u00b0"];
    setText(value, `${Math.round(position * perUnit) || 0}${unit}`);
  };
  return { name: joint.name, root, show };
}

export default function create(page) {
  const card = page.card("limb", "Limb", "stage", 20);
  const [canvas, list] = [element("canvas"), element("div.joints")];
  card.body.append(element("div.view", canvas), list);
  const view = View.create(canvas);
  let [gauges, missing] = [[], 0];
  const explain = () => {
    const hint = missing ? `${missing} mesh${missing > 1 ? "es" : ""} shown as plain shapes` : "drag to turn, scroll to zoom";
    setText(card.note, view ? hint : "this browser has no WebGL, so only the joints are shown");
  };

  return (data) => {
    if (data.urdf) {
      const robot = new Robot(data.urdf);
      gauges = robot.joints.filter((joint) => joint.type !== "fixed" && !joint.mimic).map(createGauge);
      list.replaceChildren(...gauges.map((gauge) => gauge.root));
      robot.shapes(data.meshes).then((found) => {
        missing = found.missing;
        view?.setRobot(robot, found.shapes);
        explain();
      });
    }
    const positions = new Map(Object.entries(data.positions));
    view?.setPose(positions, data.mimic, data.props?.map(prop));
    for (const gauge of gauges) gauge.show(positions.get(gauge.name));
    setText(card.heading, data.mimic ? "Limb to mimic (on screen only)" : "Limb");
    card.show(data.lost && "The limb's position is not arriving");
  };
}
