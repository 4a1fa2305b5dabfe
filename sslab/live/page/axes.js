// Between a place on a panel and the values there, and how to write them.
//
// An axis is {label, limits, log, dates, names}, as plots/geometry.py sends it.

const MONTH_NAMES = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

export const withinPanel = (share) => Math.min(1, Math.max(0, share));
export const percent = (share) => `${100 * share}%`;

/** How far along the axis a value lies, from 0 to 1. */
export function shareOf({ limits, log }, value) {
  const [low, high, at] = [...limits, value].map((v) => (log ? Math.log(Math.max(v, 1e-320)) : v));
  return (at - low) / (high - low);
}

export function valueAt({ limits: [low, high], log }, share) {
  return log ? low * (high / low) ** share : low + share * (high - low);
}

/** A pointer's place as shares of an element, from its bottom left corner. */
export function sharesIn(element, { clientX, clientY }) {
  const { left, bottom, width, height } = element.getBoundingClientRect();
  return [(clientX - left) / width, (bottom - clientY) / height];
}

/** A value, to a thousandth of the axis or, if it is `exact`, to at least four digits. */
export function reading(axis, value, exact = false) {
  if (axis.dates) return dateAt(value, axis.dates);
  const span = axis.log ? value * 10 : Math.abs(axis.limits[1] - axis.limits[0]);
  const named = axis.names.find(([at, text]) => /\p{L}|,/u.test(text) && Math.abs(at - value) < 1e-9 * span);
  if (named) return named[1];
  const needed = Math.floor(Math.log10(Math.abs(value) || span)) - Math.floor(Math.log10(span)) + 3;
  if (needed < 1 && !exact) return "0";
  const whole = Math.abs(value) < 1e7 ? Math.floor(Math.log10(Math.abs(value) || 1)) + 1 : 0;
  const rounded = Number(value.toPrecision(Math.min(15, Math.max(needed, whole, exact ? 4 : 1))));
  const size = Math.abs(rounded);
  const text = size && (size < 1e-4 || size >= 1e7) ? rounded.toExponential().replace("+", "")
    : rounded.toLocaleString("en", { maximumFractionDigits: 15, useGrouping: size >= 1e4 });
  return text.replaceAll("-", "−");
}

/** A time is year + (month − 1 + the share of its month gone) / 12. */
function dateAt(time, unit) {
  const months = Math.floor(12 * time + 1e-9), year = Math.floor(months / 12), month = months - 12 * year;
  if (unit === "year") return `${year}`;
  if (unit === "quarter") return `${year} Q${Math.floor(month / 3) + 1}`;
  if (unit === "month") return `${MONTH_NAMES[month]} ${year}`;
  const [start, end] = [month, month + 1].map((m) => new Date(0).setUTCFullYear(year, m, 1));
  const date = new Date(start + 1000 * Math.round(((12 * time - months) * (end - start)) / 1000));
  const clock = date.toISOString().slice(-13, { day: -13, minute: -8, second: -5 }[unit]);
  return `${date.getUTCDate()} ${MONTH_NAMES[date.getUTCMonth()]} ${date.getUTCFullYear()} ${clock}`.trim();
}
