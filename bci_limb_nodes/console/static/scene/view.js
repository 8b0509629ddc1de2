// The camera on a robot. It draws only when something has changed.

import { beforePaint, fit } from "../dom.js";
import { minus, moved, orbit, perspective } from "./matrix.js";
import { Painter } from "./painter.js";

const ZOOM = 3.2;
const MARGIN = 1.06;
const MOST_PROBES = 37;
const USUAL = { azimuth: -1.05, elevation: 0.3, nearness: 1 };
// From behind the shoulder, so that left on the screen is the person's own left.
const OWN_EYES = { azimuth: -2.25, elevation: 0.55, nearness: 1 };

/** Points on all that moves, and on what it hangs from, wherever the joints may go. A stand may leave the picture. */
function reach(robot, shapes) {
  const movable = robot.joints.filter((joint) => joint.type !== "fixed");
  const links = new Set(movable.map((joint) => joint.child));
  for (const link of links) robot.joints.filter((joint) => joint.parent === link).forEach((joint) => links.add(joint.child));
  movable.forEach((joint) => links.add(joint.parent));
  const shown = shapes.some((shape) => links.has(shape.link)) ? shapes.filter((shape) => links.has(shape.link)) : shapes;
  const ends = movable.filter((joint) => !joint.mimic).flatMap((joint) => [[[joint.name, joint.lower]], [[joint.name, joint.upper]]]);
  const points = [];
  for (const poses of [[], ...ends].map((positions) => robot.place(new Map(positions)))) {
    for (const { link, solid, matrix } of shown.filter((shape) => poses.has(shape.link))) {
      const [toWorld, stride] = [poses.get(link).multiply(matrix), 6 * Math.ceil(solid.length / 6 / MOST_PROBES)];
      for (let at = 0; at < solid.length; at += stride) points.push(moved(toWorld, solid.subarray(at, at + 3)));
    }
  }
  return points;
}

/** The target and the distance from which a camera in this direction just sees every point. */
function frame(points, { azimuth, elevation }, aspect) {
  const toCamera = orbit([0, 0, 0], 0, azimuth, elevation);
  const seen = points.map((point) => moved(toCamera, point));
  const extreme = (pick, values) => values.reduce((a, b) => pick(a, b));
  const middle = [0, 1, 2].map((axis) => {
    const values = seen.map((point) => point[axis]);
    return (extreme(Math.min, values) + extreme(Math.max, values)) / 2;
  });
  const needed = ([x, y, z]) => z + MARGIN * ZOOM * Math.max(Math.abs(x) / aspect, Math.abs(y));
  const distance = extreme(Math.max, seen.map((point) => needed(minus(point, middle))));
  return { target: moved(toCamera.inverse(), middle), distance };
}

export class View {
  #positions = new Map();
  #drawn = "";
  #framed = {};
  #usual = USUAL;
  #camera = { ...USUAL };

  /** Null in a browser without WebGL. */
  static create(canvas) {
    const gl = canvas.getContext("webgl");
    return gl && new View(canvas, gl);
  }

  constructor(canvas, gl) {
    Object.assign(this, { canvas, painter: new Painter(gl), redraw: beforePaint(() => this.#draw()) });
    const on = (type, handle) =>
      canvas.addEventListener(type, (event) => {
        if (handle(event, this.#camera) !== false) this.redraw();
      });
    new ResizeObserver(this.redraw).observe(canvas);
    on("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
    on("pointermove", (event, camera) => {
      if (!event.buttons) return false;
      camera.azimuth -= event.movementX / 150;
      camera.elevation = Math.max(-1.5, Math.min(1.5, camera.elevation + event.movementY / 150));
    });
    on("wheel", (event, camera) => {
      event.preventDefault();
      camera.nearness = Math.max(0.2, Math.min(3, camera.nearness * Math.exp(-event.deltaY / 800)));
    });
    on("dblclick", () => (this.#camera = { ...this.#usual }));
    // Without this the browser would never give a lost context back.
    on("webglcontextlost", (event) => event.preventDefault());
    on("webglcontextrestored", () => (this.painter = new Painter(gl)));
  }

  setRobot(robot, shapes) {
    Object.assign(this, { robot, shapes, points: reach(robot, shapes) });
    this.#framed = {};
    this.redraw();
  }

  setPose(positions, toMimic, props = []) {
    this.props = props;
    const usual = toMimic ? OWN_EYES : USUAL;
    if (usual !== this.#usual) [this.#usual, this.#camera] = [usual, { ...usual }];
    const pose = JSON.stringify([toMimic, ...positions, props.map(({ matrix }) => String(matrix))]);
    if (pose !== this.#drawn) this.redraw();
    [this.#positions, this.#drawn] = [positions, pose];
  }

  #draw() {
    const [width, height] = fit(this.canvas);
    if (!this.points?.length || !width || !height) return;
    const [usual, aspect] = [this.#usual, width / height];
    if (this.#framed.usual !== usual || this.#framed.aspect !== aspect) {
      this.#framed = { usual, aspect, ...frame(this.points, usual, aspect) };
    }
    const { azimuth, elevation, nearness } = this.#camera;
    const distance = this.#framed.distance / nearness;
    const [toCamera, poses] = [orbit(this.#framed.target, distance, azimuth, elevation), this.robot.place(this.#positions)];
    const items = this.shapes
      .filter((shape) => poses.has(shape.link))
      .map((shape) => ({ ...shape, matrix: toCamera.multiply(poses.get(shape.link)).multiply(shape.matrix) }));
    items.push(...(this.props ?? []).map((shape) => ({ ...shape, matrix: toCamera.multiply(shape.matrix) })));
    this.painter.paint(perspective(ZOOM, aspect, distance / 20, distance * 20), items);
  }
}
