// The grips by which a picture is dragged. A grip follows the hand at once, and the picture follows it.
//
// They are hidden from the keyboard and from screen readers, which have the sliders that they move.

import { percent, shareOf, sharesIn, valueAt, withinPanel } from "./axes.js";
import { make, randomId } from "./dom.js";

/** Keep the grips of one panel, whose axes `area` covers. Returns a function that takes a new geometry. */
export function offerHandles(area, link) {
  const grips = [];
  let panel, hand = null; // The hand is {index, shares, offset, grab, pointer}, and outlasts its release.

  const sharesOf = ({ x, y }) => [[panel.x, x], [panel.y, y]].map(
    ([axis, value]) => (value === null ? 0.5 : withinPanel(shareOf(axis, value))),
  );

  function place() {
    if (hand?.pointer === null && (!link.stale || link.problem)) hand = null;
    while (grips.length > Math.max(panel.handles.length, hand ? hand.index + 1 : 0)) grips.pop().remove();
    panel.handles.forEach((handle, i) => {
      const grip = (grips[i] ??= area.appendChild(newGrip(i))), held = hand?.index === i;
      const [x, y] = held ? hand.shares : sharesOf(handle);
      const shape = handle.x === null ? "level" : handle.y === null ? "upright" : "point";
      const look = `${shape} ${handle.along} ${held} ${handle.label}`;
      Object.assign(grip.style, { left: percent(x), top: percent(1 - y) });
      if (grip.look === look) return;
      Object.assign(grip, { look, title: `Drag ${handle.label || "this"}` });
      Object.assign(grip.dataset, { shape, along: handle.along, held, label: handle.label });
    });
  }

  /** Of points that lie under one finger, the nearest is meant. */
  function meant(index, [x, y]) {
    const distance = (i) => {
      const at = sharesOf(panel.handles[i]);
      return Math.hypot((at[0] - x) * area.clientWidth, (at[1] - y) * area.clientHeight);
    };
    const points = [...panel.handles.keys()].filter((i) => grips[i].dataset.shape === "point");
    return points.includes(index) ? points.reduce((a, b) => (distance(b) < distance(a) ? b : a), index) : index;
  }

  function newGrip(index) {
    const grip = make("div", "", "sslab-handle");
    grip.append(make("span"));
    grip.onpointerdown = (event) => {
      if (event.button || Number.isInteger(hand?.pointer) || !panel.handles[index]) return;
      event.preventDefault();
      grip.setPointerCapture(event.pointerId);
      const at = sharesIn(area, event), taken = meant(index, at), handle = panel.handles[taken];
      const shares = sharesOf(handle), offset = shares.map((share, i) => share - at[i]);
      hand = { index: taken, handle, shares, offset, grab: randomId(), pointer: event.pointerId, from: event };
      place();
    };
    grip.onpointermove = (event) => hand?.pointer === event.pointerId && follow(event);
    grip.onlostpointercapture = (event) => {
      if (hand?.pointer !== event.pointerId) return;
      hand.pointer = null;
      link.look({ still: false });
      place();
    };
    return grip;
  }

  function follow(event) {
    const { handle, from, offset, grab, index } = hand, at = sharesIn(area, event);
    if (from && Math.hypot(event.clientX - from.clientX, event.clientY - from.clientY) < 3) return; // Only a tap.
    const [x, y] = ["x", "y"].map((name, i) => {
      if (!handle.along.includes(name)) return handle[name] ?? valueAt(panel[name], 0.5);
      hand.shares[i] = withinPanel(at[i] + offset[i]);
      return valueAt(panel[name], hand.shares[i]);
    });
    hand.from = null;
    link.look({ still: true }, false);
    link.act({ kind: "drag", grab, panel: panel.index, handle: index, x, y });
  }

  return (now) => ((panel = now), place());
}
