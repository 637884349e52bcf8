// The hull, with its rudders and thruster as commanded, and the disturbance on it.

import { $, setText } from "./dom.js";
import { draw, line, placed, polygon, position, radians } from "./geometry.js";

const THRUST_PX = 56; // at full speed
const PUSH_PX = [26, 110]; // the arrow grows from the first towards the second
const HALF_PUSH_N = 0.5;
const LABEL_PX = 48;

/** An arrow whose length is in pixels, so that it can be read at any zoom. Gives its ends. */
function arrow(path, camera, pose, from, [ahead, starboard], pixels) {
  const reach = pixels / camera.scale / Math.hypot(ahead, starboard);
  const ends = [from, [from[0] + ahead * reach, from[1] + starboard * reach]];
  const [tail, tip] = ends.map((point) => camera.toScreen(placed(pose, point)));
  draw(path, pixels >= 1 ? line([tail, tip]) : "");
  return [tail, tip];
}

/** A positive angle swings the trailing edge to starboard. The blades are larger than life. */
function rudder(site, camera, side, degrees) {
  const stock = [site.rudders_x_m, (side * site.breadth_m) / 4];
  const chord = Math.max(0.45 * site.breadth_m, 12 / camera.scale);
  const angle = radians(degrees);
  return line([stock, [stock[0] - chord * Math.cos(angle), stock[1] + chord * Math.sin(angle)]]);
}

function drawDisturbance(camera, pose, { surge_n = 0, sway_n = 0 } = {}) {
  const size = Math.hypot(surge_n, sway_n);
  const [least, most] = PUSH_PX;
  const pixels = size < 0.005 ? 0 : least + ((most - least) * size) / (size + HALF_PUSH_N);
  const [tail, tip] = arrow($("#disturbance"), camera, pose, [0, 0], [surge_n, sway_n], pixels);
  const label = $("#disturbance-label");
  setText(label, pixels ? `${size.toFixed(2)} N` : "");
  if (!pixels) return;
  label.setAttribute("x", tip[0] + (tip[0] < tail[0] ? -LABEL_PX : LABEL_PX));
  label.setAttribute("y", tip[1]);
}

/** `pose` is the last that was known, which the status may no longer have. */
export function drawShip(site, camera, pose, { state, command, control }) {
  const ship = $("#ship");
  ship.setAttribute("transform", `translate(${position(pose)}) rotate(${pose.heading_deg})`);
  ship.classList.toggle("unknown", !state);
  draw($("#hull"), polygon(site.hull));
  draw($("#port-rudder"), rudder(site, camera, -1, command.port_deg));
  draw($("#starboard-rudder"), rudder(site, camera, 1, command.starboard_deg));

  const { x_m: bow, max_rps: top } = site.thruster;
  const [half, side] = [site.breadth_m / 5, Math.sign(command.bow_rps)];
  draw($("#tunnel"), line([[bow, -half], [bow, half]]));
  const pixels = (THRUST_PX * Math.abs(command.bow_rps)) / top;
  arrow($("#thrust"), camera, pose, [bow, side * half], [0, side], pixels);
  drawDisturbance(camera, pose, control?.disturbance);
}
