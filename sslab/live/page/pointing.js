// The layer over a picture: an element on each panel's axes, and the pager under them.

import { percent } from "./axes.js";
import { button, make } from "./dom.js";
import { offerHandles } from "./handles.js";
import { offerReadings } from "./readoff.js";

/** Returns a function that takes the geometry of the frame on show. */
export function overlay(stage, pager, link) {
  const layer = make("div", "", "sslab-panels"), areas = new Map();
  layer.setAttribute("aria-hidden", "true");
  stage.firstElementChild.after(layer);
  let shown;

  function newArea() {
    const area = layer.appendChild(make("div", "", "sslab-panel"));
    return { area, updates: [offerReadings(area, stage), offerHandles(area, link)] };
  }

  const turn = (text, label, by) => {
    const to = () => (Math.min(link.screen.page ?? 0, shown.pages - 1) + by + shown.pages) % shown.pages;
    return Object.assign(button(text, () => link.look({ page: to() })), { ariaLabel: label });
  };
  const where = make("span");
  pager.append(turn("‹", "Previous panels", -1), where, turn("›", "Next panels", 1));

  function arrange({ size: [width, height], panels, page, pages }) {
    Object.assign(stage.style, { width: `${width}px`, aspectRatio: `${width} / ${height}`, maxHeight: "none" });
    for (const [index, { area }] of areas) {
      if (!panels.some((panel) => panel.index === index)) {
        area.remove();
        areas.delete(index);
        queueMicrotask(() => link.look({ still: false })); // A grip that has gone is no longer held.
      }
    }
    for (const { index, box } of panels) {
      if (!areas.has(index)) areas.set(index, newArea());
      const [left, top, width, height] = box.map(percent);
      Object.assign(areas.get(index).area.style, { left, top, width, height });
    }
    pager.hidden = pages < 2;
    if (pages > 1) where.textContent = `Page ${page + 1} of ${pages}`;
  }

  return (geometry) => {
    if (geometry !== shown) arrange((shown = geometry));
    for (const panel of geometry.panels) areas.get(panel.index).updates.forEach((update) => update(panel));
  };
}
