// A crosshair and the values under it, from the numbers that came with the picture.
//
// Labels may come from a user's file, so they are only ever set as text.

import { percent, reading, shareOf, sharesIn, valueAt } from "./axes.js";
import { make } from "./dom.js";

const NEAR = 14; // pixels within which a lone point is read
const MOST_ROWS = 9;

/** Read off one panel, whose axes `area` covers. Returns a function that takes a new geometry. */
export function offerReadings(area, stage) {
  const layer = area.appendChild(make("div", "", "sslab-crosshair"));
  let panel, at = null;

  function show() {
    if (!at || !panel.readable) return layer.firstChild && layer.replaceChildren();
    const found = pointsRead(panel, at, area.clientWidth, area.clientHeight);
    const x = found.length ? found[0].x : valueAt(panel.x, at[0]), across = shareOf(panel.x, x);
    const note = make("div", "", "sslab-values");
    note.append(valueRow(panel.x.dates ? [] : panel.x.label, reading(panel.x, x, found.length > 0)));
    for (const { curve, y, high } of found) {
      const text = [y, high].filter((v) => v !== undefined).map((v) => reading(panel.y, v, true)).join(" to ");
      note.append(valueRow(curve.label.length ? curve.label : panel.y.label, text, curve));
    }
    if (!found.length) note.append(valueRow(panel.y.label, reading(panel.y, valueAt(panel.y, at[1]))));
    const dots = found.filter(({ y, high }) => high === undefined && Math.abs(shareOf(panel.y, y) - 0.5) <= 0.5);
    layer.replaceChildren(
      placedAt("sslab-upright", { left: percent(across) }),
      placedAt("sslab-level", { top: percent(1 - at[1]) }),
      ...dots.map(({ curve, y }) => placedAt("sslab-dot", {
        left: percent(across), top: percent(1 - shareOf(panel.y, y)), background: curve.color,
      })),
      note,
    );
    keepBeside(note, across * area.clientWidth, (1 - at[1]) * area.clientHeight);
  }

  /** To one side of the crosshair, above the finger, and within the picture. */
  function keepBeside(note, x, y) {
    const [left, top] = [area.offsetLeft, area.offsetTop], { offsetWidth: width, offsetHeight: height } = note;
    const beside = left + x + 14 + width > stage.clientWidth ? x - 14 - width : x + 14;
    const above = top + y - 14 - height < 0 ? Math.min(y + 14, stage.clientHeight - top - height) : y - 14 - height;
    Object.assign(note.style, { left: `${Math.max(beside, -left)}px`, top: `${Math.max(above, -top)}px` });
  }

  const point = (event) => {
    at = event && !(event.buttons && event.target.closest(".sslab-handle")) ? sharesIn(area, event) : null;
    show();
  };
  area.onpointermove = (event) => point(event.pointerType === "touch" || event.target !== area ? null : event);
  area.onpointerleave = (event) => event.pointerType !== "touch" && point(null);
  area.onclick = (event) => {
    if (event.target !== area) return;
    point(event);
    addEventListener("pointerdown", () => point(null), { once: true, capture: true });
  };
  return (now) => {
    if (now !== panel) (panel = now), show();
  };
}

/** A lone point under the pointer or, failing that, every curve's value at the nearest x that has any. */
function pointsRead({ curves = [], x: across, y: up }, at, width, height) {
  const nearest = curves.map((curve) => {
    const alone = !curve.ordered || curve.x.length === 1;
    const away = (i) => Math.hypot(
      (shareOf(across, curve.x[i]) - at[0]) * width, alone ? (shareOf(up, curve.y[i]) - at[1]) * height : 0,
    );
    const distances = curve.x.map((_, i) => away(i)), i = distances.indexOf(Math.min(...distances));
    return { curve, alone, distance: distances[i], x: curve.x[i], y: curve.y[i], high: curve.high?.[i] };
  }).sort((a, b) => a.distance - b.distance);
  const lone = nearest.find(({ alone, distance, curve }) => alone && distance < NEAR && curve.kind === "points");
  const first = nearest.find(({ alone, distance }) => !alone && distance < 3 * NEAR);
  if (lone) return [lone];
  if (!first) return nearest.filter(({ distance }) => distance < NEAR).slice(0, 1);
  return curves.flatMap((curve) => (curve.ordered ? valuesAt(curve, first.x, across, width) : [])).slice(0, MOST_ROWS);
}

/** A curve's own value at x. Between the close points of a smooth curve, it is read off the line. */
function valuesAt(curve, x, across, width) {
  const i = curve.x.findIndex((own) => own >= x);
  if (curve.x[i] === x) return [{ curve, x, y: curve.y[i], high: curve.high?.[i] }];
  if (i < 1 || !curve.unbroken) return [];
  const [from, to, here] = [curve.x[i - 1], curve.x[i], x].map((value) => shareOf(across, value));
  if (Math.abs(to - from) * width > NEAR) return [];
  const between = (values) => values && values[i - 1] + ((here - from) / (to - from)) * (values[i] - values[i - 1]);
  return [{ curve, x, y: between(curve.y), high: between(curve.high) }];
}

/** A label is a list of [text, whether it is a subscript]. */
function valueRow(label, text, curve) {
  const row = make("div"), name = make("span");
  if (curve) name.append(placedAt(`sslab-swatch sslab-of-${curve.kind}`, { background: curve.color }));
  name.append(...label.map(([part, sunk]) => (sunk ? make("sub", part) : part)));
  row.append(...(name.firstChild ? [name] : []), make("b", text));
  return row;
}

function placedAt(className, style) {
  const element = make("i", "", className);
  Object.assign(element.style, style);
  return element;
}
