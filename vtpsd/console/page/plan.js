// The plan view: the harbour, the paths, the target and the trail, with the ship on top.

import { Camera } from "./camera.js";
import { $, setText } from "./dom.js";
import { diamond, draw, line, placed, polygon, position } from "./geometry.js";
import { drawShip } from "./ship.js";
import { roundUp } from "./words.js";

const TRAIL_POINTS = 3000;
const TRAIL_STEP_M = 0.02;
const TRAIL_GAP_S = 1.5; // no line is drawn across a longer time without a position
const GRID_PX = 56; // the closest that its lines come

export class Plan {
  #camera;
  #site = null;
  #pose = null; // the last that was known
  #poseTime = -Infinity;
  #trail = [];

  constructor(changed) {
    this.#camera = new Camera($("#plan"), changed);
  }

  set site(site) {
    this.#site = site;
    draw($("#harbour"), site.harbour.map(polygon).join(""));
    $("#north").style.rotate = `${-site.rotation_deg}deg`;
  }

  add({ state, time_s: time }) {
    if (!state) return;
    const [point, last] = [position(state), this.#trail.at(-1)?.point];
    const joined = Math.abs(time - this.#poseTime) < TRAIL_GAP_S;
    if (!joined || Math.hypot(point[0] - last[0], point[1] - last[1]) > TRAIL_STEP_M) {
      this.#trail.push({ point, step: (joined ? "L" : "M") + point.map((m) => m.toFixed(3)) });
      if (this.#trail.length > TRAIL_POINTS) this.#trail.shift();
    }
    [this.#pose, this.#poseTime] = [state, time];
  }

  draw(status, { area, preview, route }) {
    const camera = this.#camera;
    const ahead = [preview, status.mode === "hold" ? null : route].filter(Boolean);
    const hulls = [this.#pose, status.goal, preview?.berth].flatMap((pose) => this.#hull(pose));
    const subject = [...hulls, ...ahead.flatMap((shape) => [...shape.transit, ...shape.docking])];
    camera.keepInView(subject.length ? subject : this.#site.harbour.flat());

    $("#world").setAttribute("transform", camera.transform);
    this.#drawGrid();
    draw($("#area"), polygon(area));
    this.#drawPath($("#preview"), preview);
    this.#drawPath($("#route"), route);
    draw($("#preview .berth"), polygon(this.#hull(preview?.berth)));
    draw($("#goal"), polygon(this.#hull(status.goal)));
    const target = status.control?.target;
    draw($("#target"), target ? line([position(target), position(target)]) : "");
    draw($("#trail"), this.#trail.map(({ step }) => step).join("").replace(/^L/, "M"));
    if (this.#pose) drawShip(this.#site, camera, this.#pose, status);
    this.#showNote(status);
  }

  #hull(pose) {
    return pose ? this.#site.hull.map((point) => placed(pose, point)) : [];
  }

  #drawPath(group, shape) {
    const { transit = [], docking = [] } = shape ?? {};
    draw($(".transit", group), line(transit));
    draw($(".docking", group), line(docking));
    draw($(".switch", group), transit.length ? diamond(docking[0], 9 / this.#camera.scale) : "");
  }

  /** The scale bar is one square of the grid. */
  #drawGrid() {
    const { scale, width, height } = this.#camera;
    const metres = roundUp(GRID_PX / scale);
    const pitch = metres * scale;
    const [left, top] = this.#camera.toScreen([0, 0]);
    const lines = [];
    for (let x = left % pitch; x < width; x += pitch) lines.push(`M${x} 0V${height}`);
    for (let y = top % pitch; y < height; y += pitch) lines.push(`M0 ${y}H${width}`);
    draw($("#grid"), lines.join(""));
    $("#scale").style.width = `${pitch}px`;
    setText($("#scale"), `${metres} m`);
  }

  #showNote({ state }) {
    const notes = this.#site.harbour_problems.map((problem) => `No harbour is drawn: ${problem}.`);
    if (!state) notes.unshift(this.#pose ? "Last known position." : "Position unknown.");
    setText($("#plan-note"), notes.join(" "));
    $("#plan-note").hidden = !notes.length;
  }
}
