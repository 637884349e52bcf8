// Points and poses in the site's frame, and as SVG.

export const radians = (degrees) => (degrees * Math.PI) / 180;

export const position = (pose) => [pose.x_m, pose.y_m];

/** A point of the ship, ahead and to starboard of its centre of gravity, in the site's frame. */
export function placed(pose, [ahead, starboard]) {
  const [cos, sin] = [Math.cos(radians(pose.heading_deg)), Math.sin(radians(pose.heading_deg))];
  return [pose.x_m + cos * ahead - sin * starboard, pose.y_m + sin * ahead + cos * starboard];
}

export const line = (points) => (points.length ? `M${points.join("L")}` : "");

export const polygon = (points) => (points.length ? `${line(points)}Z` : "");

export function diamond([x, y], size) {
  return polygon([[x + size, y], [x, y + size], [x - size, y], [x, y - size]]);
}

export function draw(path, outline) {
  if (path.getAttribute("d") !== outline) path.setAttribute("d", outline);
}
