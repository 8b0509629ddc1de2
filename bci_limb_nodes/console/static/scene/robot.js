// A URDF: its tree of joints, and the shapes of its links.

import { cross, moved, placed, turned, unit } from "./matrix.js";
import { BOX, CYLINDER, SPHERE, faceted } from "./solids.js";

const PLAIN = [0.72, 0.75, 0.8];
const STICK_M = 0.012;

const children = (node, tag) => Array.from(node?.children ?? []).filter((each) => each.tagName === tag);
const child = (node, tag) => children(node, tag)[0];

function numbers(node, name, usual) {
  const given = (node?.getAttribute(name) ?? "").split(/\s+/).filter(Boolean).map(Number);
  return given.length >= usual.length && given.every(Number.isFinite) ? given.slice(0, usual.length) : usual;
}

const number = (node, name, usual) => numbers(node, name, [usual])[0];
const origin = (node) => placed(...["xyz", "rpy"].map((name) => numbers(child(node, "origin"), name, [0, 0, 0])));

function readJoint(node) {
  const [type, limit, mimic] = [node.getAttribute("type"), child(node, "limit"), child(node, "mimic")];
  const bounded = type === "revolute" || type === "prismatic";
  return {
    name: node.getAttribute("name") ?? "",
    type: bounded || type === "continuous" ? type : "fixed",
    parent: child(node, "parent")?.getAttribute("link"),
    child: child(node, "child")?.getAttribute("link"),
    origin: origin(node),
    axis: unit(numbers(child(node, "axis"), "xyz", [1, 0, 0])),
    lower: bounded ? number(limit, "lower", 0) : -Math.PI,
    upper: bounded ? number(limit, "upper", 0) : Math.PI,
    mimic: mimic && { of: mimic.getAttribute("joint"), times: number(mimic, "multiplier", 1), plus: number(mimic, "offset", 0) },
  };
}

/** The parts of a mesh, as the server packs them: each has a `solid`, and perhaps a `colour` of its own. */
async function fetchMesh(address) {
  try {
    const response = await fetch(address);
    if (!response.ok) return null;
    const [data, parts] = [new Float32Array(await response.arrayBuffer()), []];
    for (let at = 0; at < data.length; at += 4 + 9 * data[at + 3]) {
      const solid = faceted(data.subarray(at + 4, at + 4 + 9 * data[at + 3]));
      if (solid.length) parts.push({ solid, colour: data[at] < 0 ? null : Array.from(data.subarray(at, at + 3)) });
    }
    return parts.length ? parts : null;
  } catch {
    return null;
  }
}

/** A marker of a task's scene, as a shape in the world's frame. */
export function prop({ form, at, turn: [x, y, z, w], size, colour }) {
  const length = Math.hypot(x, y, z);
  const pose = turned(new DOMMatrix().translate(...at), length ? unit([x, y, z]) : [1, 0, 0], 2 * Math.atan2(length, w));
  const [solid, shares] = { box: [BOX, [1, 1, 1]], sphere: [SPHERE, [0.5, 0.5, 0.5]], cylinder: [CYLINDER, [0.5, 0.5, 1]] }[form];
  return { solid, colour, matrix: pose.scale(...size.map((side, axis) => side * shares[axis])) };
}

export class Robot {
  constructor(description) {
    this.root = new DOMParser().parseFromString(description, "application/xml").documentElement;
    this.joints = children(this.root, "joint").map(readJoint);
    this.links = new Map(children(this.root, "link").map((link) => [link.getAttribute("name"), link]));
  }

  /** The transform of each link, given a Map of joint positions. */
  place(positions) {
    const hung = new Set(this.joints.map((joint) => joint.child));
    const poses = new Map([...this.links.keys()].filter((name) => !hung.has(name)).map((name) => [name, new DOMMatrix()]));
    // A Map's iterator also visits what is added on the way.
    for (const [link, pose] of poses) {
      for (const joint of this.joints.filter((each) => each.parent === link && !poses.has(each.child))) {
        const [base, at] = [pose.multiply(joint.origin), joint.type === "fixed" ? 0 : this.#position(joint, positions)];
        const slid = () => base.translate(...joint.axis.map((share) => share * at));
        poses.set(joint.child, joint.type === "prismatic" ? slid() : turned(base, joint.axis, at));
      }
    }
    return poses;
  }

  #position(joint, positions, depth = 0) {
    const leader = joint.mimic && depth < this.joints.length && this.joints.find((each) => each.name === joint.mimic.of);
    if (leader) return joint.mimic.times * this.#position(leader, positions, depth + 1) + joint.mimic.plus;
    return positions.get(joint.name) ?? Math.max(joint.lower, Math.min(joint.upper, 0));
  }

  /** All that is to be drawn, and how many meshes could not be had. `addresses` maps their names to the server's. */
  async shapes(addresses) {
    const loading = Object.entries(addresses).map(async ([name, address]) => [name, await fetchMesh(address)]);
    const meshes = new Map(await Promise.all(loading));
    const found = { shapes: [], missing: 0 };
    const bare = !this.root.querySelector("link > visual");
    for (const [name, link] of this.links) {
      const read = (tag) => children(link, tag).map((node) => this.#shape(name, node, meshes));
      const visuals = read("visual");
      const missing = visuals.filter((shape) => !shape).length;
      found.missing += missing;
      found.shapes.push(...visuals.filter(Boolean).flat());
      if (missing || bare) {
        const collisions = read("collision").filter(Boolean).flat();
        found.shapes.push(...(collisions.length ? collisions : this.#sticks(name)));
      }
    }
    return found;
  }

  #shape(link, node, meshes) {
    const form = child(node, "geometry")?.firstElementChild;
    const radius = number(form, "radius", 0);
    const [parts, size] = new Map([
      ["box", [[{ solid: BOX }], numbers(form, "size", [0, 0, 0])]],
      ["cylinder", [[{ solid: CYLINDER }], [radius, radius, number(form, "length", 0)]]],
      ["sphere", [[{ solid: SPHERE }], [radius, radius, radius]]],
      ["mesh", [meshes.get(form?.getAttribute("filename")), numbers(form, "scale", [1, 1, 1])]],
    ]).get(form?.tagName) ?? [];
    const usual = this.#colour(child(node, "material"));
    return parts?.map(({ solid, colour }) => ({ link, solid, matrix: origin(node).scale(...size), colour: colour ?? usual }));
  }

  #colour(material) {
    const name = material?.getAttribute("name");
    const named = Array.from(this.root.querySelectorAll("material")).filter((each) => each.getAttribute("name") === name);
    return numbers([material, ...named].map((each) => child(each, "color")).find(Boolean), "rgba", PLAIN);
  }

  /** A ball at the link's own joint, and a rod to each of the next. */
  #sticks(link) {
    const rods = this.joints.filter((joint) => joint.parent === link).map((joint) => {
      const end = moved(joint.origin, [0, 0, 0]);
      const [length, along] = [Math.hypot(...end), unit(end)];
      const axis = Math.abs(along[2]) > 0.999999 ? [1, 0, 0] : cross([0, 0, 1], along);
      const matrix = turned(new DOMMatrix(), axis, Math.acos(along[2])).translate(0, 0, length / 2);
      return { link, solid: CYLINDER, matrix: matrix.scale(STICK_M, STICK_M, length), colour: PLAIN };
    });
    return [{ link, solid: SPHERE, matrix: new DOMMatrix().scale3d(1.8 * STICK_M), colour: PLAIN }, ...rods];
  }
}
