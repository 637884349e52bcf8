// The figures, the sensors' health and the alarms.

import { $, element, setItems, setText } from "./dom.js";
import { UNKNOWN, capital, duration, fixed } from "./words.js";

const QUALITIES = { 1: "plain fix", 2: "differential", 4: "RTK fixed", 5: "RTK float" };

const wrap = (degrees) => ((degrees + 540) % 360) - 180;

function show(selector, figure = UNKNOWN, words = "") {
  setText($(`${selector} b`), figure);
  setText($(`${selector} span`), words);
}

/** A size and a side, which read faster than a sign. */
function showSided(selector, value, digits, [positive, negative], unit = "") {
  if (value === undefined) return show(selector);
  const size = Math.abs(value).toFixed(digits);
  return show(selector, size + unit, Number(size) ? (value > 0 ? positive : negative) : "");
}

function showFigures({ state, goal, control, command }) {
  const sides = ["stbd", "port"];
  const toTurn = state && goal ? wrap(goal.heading_deg - state.heading_deg) : undefined;
  show("#to-go", control?.to_go_m.toFixed(control.to_go_m < 100 ? 2 : 0), control ? "m" : "");
  showSided("#to-turn", toTurn, 1, sides, "°");
  showSided("#surge", state?.surge_m_s, 2, ["ahead", "astern"]);
  showSided("#sway", state?.sway_m_s, 2, sides);
  showSided("#turn", state?.turn_deg_s, 1, sides);
  const tenths = state && Math.round(state.heading_deg * 10 + 3600) % 3600;
  show("#heading", state ? `${(tenths / 10).toFixed(1).padStart(5, "0")}°` : UNKNOWN);
  setText($("#rudders"), `${fixed(command.port_deg, 0)}° | ${fixed(command.starboard_deg, 0)}°`);
  setText($("#bow"), `${fixed(command.bow_rps, 0)} rps`);
  setText($("#shaft"), `${fixed(command.propeller_rps, 1)} rps`);
}

function deviceRow(source) {
  const name = capital(source.replace(/^gnss\./, "GNSS "));
  return element("tr", "", element("th", "", name), element("td", ""), element("td", ""));
}

function showDevices({ devices, age_s: statusAge }) {
  setItems($("#devices"), Object.keys(devices), deviceRow);
  Object.values(devices).forEach(({ problem, quality, rejects, age_s: age }, index) => {
    const row = $("#devices").rows[index];
    const health = problem?.replace(/^is /, "") ?? QUALITIES[quality] ?? "good";
    row.className = problem ? "bad" : "good";
    setText(row.cells[1], capital(health) + (rejects ? `, ${rejects} rejected` : ""));
    setText(row.cells[2], age === null ? "never" : duration(Math.max(age + statusAge, 0)));
  });
}

function alarmItem({ severity, message, advice }) {
  const heading = element("strong", "", element("em", "", severity), message);
  return element("li", severity, heading, element("p", "", advice));
}

export function showReadouts(status) {
  showFigures(status);
  showDevices(status);
  setItems($("#alarms"), status.alarms, alarmItem);
}
